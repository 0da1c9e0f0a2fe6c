// Sweeps the logistic equation over its carrying capacity, and prints where each orbit ends.
// Then audits Euler's method on it, finds its bifurcation, and cancels a sweep that would not end.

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

  const Result audit = Sweep(model).scheme("euler").set("r", 4).audit("audit.h5");
  std::cout << "stable up to dt = " << audit.read("dt_stability").at({0}) << '\n';

  const Result branches =
      Sweep(model).scheme("euler").set("dt", 1).vary("r", 1, 3).continuation("flip.h5");
  std::cout << branches.read_text("bifurcation_type").at(0)
            << " at r = " << branches.read("bifurcation_parameter").at({0, 0}) << '\n';

  try {
    Sweep(model)
        .option("compute", "orbit")
        .option("transient", "1e15")
        .option("every-step", "true")
        .run("endless.h5", [](const Progress& progress) { return progress.cell_count == 0; });
  } catch (const Cancelled& error) {
    std::cout << error.what() << '\n';
  }
  Progress last;
  Sweep(model).vary("K", 1, 2, 5).run("next.h5", [&](const Progress& progress) {
    last = progress;
    return true;
  });
  std::cout << last.cells_done << " of " << last.cell_count << " cells\n";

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
