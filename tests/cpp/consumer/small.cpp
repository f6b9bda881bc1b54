#include <iostream>
#include <unknit/graph/generate.hpp>

int main() { std::cout << unknit::generate::erdos_renyi(300, 3.5).num_edges() << '\n'; }
