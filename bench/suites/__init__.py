"""Each module lists its suites in `SUITES`. A suite takes a `Context` and yields `Row`s."""
