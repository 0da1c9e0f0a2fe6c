// Sweeps the logistic equation over its carrying capacity, and prints where each orbit ends.

#include <bifsweep/bifsweep.hpp>
#include <iostream>
#include <stdexcept>

int main() {
  using namespace bifsweep::api;
  const Model model =
      Model::from_text("par r=1, K=1\nx' = r*x*(1 - x/K)\ninit x=0.1\n", "logistic");
  const Result result = Sweep(model)
                            .scheme("neds")
                            .vary("K", 2, 6, 3)
                            .set("dt", 5)
                            .box("x", 0, 10)
                            .option("keep", "1")
                            .run("logistic.h5");

  const Array capacity = result.read("K");
  const Array orbit = result.read("orbit");  // scheme, K, sample, variable
  for (std::size_t i = 0; i < capacity.values.size(); ++i) {
    std::cout << "K = " << capacity.values[i] << ": x = " << orbit.at({0, i, 0, 0}) << '\n';
  }

  try {
    Sweep(model).set("dt", -1).run("never.h5");
  } catch (const std::invalid_argument& error) {
    std::cout << "refused: " << error.what() << '\n';
  }
  try {
    result.read("scheme");
  } catch (const std::invalid_argument& error) {
    std::cout << "refused: " << error.what() << '\n';
  }
}
