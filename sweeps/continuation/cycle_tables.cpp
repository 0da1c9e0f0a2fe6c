#include "sweeps/continuation/cycle_tables.hpp"

#include <algorithm>

#include "sweeps/continuation/table.hpp"

namespace bifsweep {
namespace {

using namespace continuation;
using namespace tables;

DatasetSpec per(const char* dimension, const char* name, const char* meaning) {
  return {name, meaning, ValueType::float64, {dimension}};
}

DatasetSpec least() { return per("variable", "minimum", "least value in one turn"); }
DatasetSpec greatest() { return per("variable", "maximum", "greatest value in one turn"); }
DatasetSpec cycle_row() { return integer("node", "the row of the cycle in the table of cycles"); }

class CycleTables {
 public:
  void add_branch(const std::string& label, const CycleBranch& branch) {
    first_rows_.push_back(cycles_.size());
    for (std::size_t k = 0; k < branch.nodes.size(); ++k) {
      const Cycle& cycle = branch.nodes[k];
      for (const std::vector<double>& row : cycle.shape) {
        shapes_.add_row(static_cast<double>(cycles_.size()), row[0],
                        std::vector(row.begin() + 1, row.end()));
      }
      std::vector<double> real;
      std::vector<double> imaginary;
      for (const std::complex<double> multiplier : cycle.multipliers) {
        real.push_back(multiplier.real());
        imaginary.push_back(multiplier.imag());
      }
      cycles_.add_row(static_cast<double>(first_rows_.size() - 1), label, branch.multiple,
                      cycle.at.parameters, cycle.time, cycle.at.states[0], cycle.minimum,
                      cycle.maximum, real, imaginary, static_cast<int>(cycle.stability),
                      end_at(k, branch.nodes.size(), branch.ends));
    }
  }

  void add_scheme_cycle(const std::string& label, const SchemeCycle& cycle) {
    schemes_.add_row(label, static_cast<double>(first_rows_[cycle.branch] + cycle.node),
                     static_cast<int>(cycle.fate), cycle.time, cycle.minimum, cycle.maximum,
                     cycle.time_error, cycle.range_error);
  }

  void write(ResultFile& file) const {
    for (const Table* table : {&cycles_, &shapes_, &schemes_}) table->write(file);
  }

 private:
  Table cycles_{
      {"cycle_node", "node of a branch of periodic orbits"},
      "cycle",
      {integer("id", "the branch that the node is on"), scheme(),
       integer("period",
               "1, or 2, 4 and so on after doublings; of a forced model, periods of the forcing"),
       parameters(), tables::time(),
       state("state where the first variable peaks; of a forced model, at t = 0"), least(),
       greatest(), per("mode", "multiplier_re", "Floquet multipliers, largest first: real part"),
       per("mode", "multiplier_im", "Floquet multipliers, largest first: imaginary part"),
       tables::stability(), end()}};
  Table shapes_{{"shape_point", "point on the way round a periodic orbit"},
                "shape",
                {cycle_row(), {"time", "time since its first point"}, state()}};
  Table schemes_{
      {"scheme_cycle", "a stable periodic orbit of the ODE under a scheme"},
      "scheme_cycle",
      {scheme(),
       cycle_row(),
       coded("fate", "what the scheme's orbit does", {"oscillates", "rests", "fails"}),
       {"time", "mean period"},
       least(),
       greatest(),
       {"time_error", "relative error of the period"},
       {"range_error", "largest error of a least or greatest value, over that variable's range"}}};
  std::vector<std::size_t> first_rows_;
};

}  // namespace

void write_cycles(const Job& job, const Diagrams& diagrams, ResultFile& file) {
  const auto is_ode = [](const Scheme& each) { return each.system.is_flow(); };
  const std::string& label = std::ranges::find_if(job.schemes, is_ode)->label;
  CycleTables rows;
  for (const CycleBranch& branch : diagrams.of_ode->cycles) rows.add_branch(label, branch);
  for (std::size_t k = 0; k < job.schemes.size(); ++k) {
    for (const SchemeCycle& cycle : diagrams.schemes[k].cycles)
      rows.add_scheme_cycle(job.schemes[k].label, cycle);
  }
  file.add_dimension({"mode", "Floquet multiplier", job.model.variables.size()});
  rows.write(file);
}

}  // namespace bifsweep
