#include "sweeps/continuation/diagram_file.hpp"

#include "sweeps/analyses/analysis.hpp"
#include "sweeps/continuation/warnings.hpp"
#include "sweeps/store/output.hpp"

namespace bifsweep {
namespace {

using namespace continuation;

/// Datasets over one dimension that share a prefix, filled row by row.
class Table {
 public:
  struct Column {
    DatasetSpec spec;
    std::vector<double> numbers;
    std::vector<std::string> texts;

    void add(double value) { numbers.push_back(value); }
    void add(const std::vector<double>& row) {
      numbers.insert(numbers.end(), row.begin(), row.end());
    }
    void add(std::string_view text) { texts.emplace_back(text); }
  };

  /// Each column's `dimensions` are those after the table's own.
  Table(Dimension rows, const std::string& prefix, std::vector<DatasetSpec> columns)
      : rows_(std::move(rows)) {
    for (DatasetSpec& spec : columns) {
      spec.name = prefix + "_" + spec.name;
      spec.dimensions.insert(spec.dimensions.begin(), rows_.name);
      columns_.push_back({spec});
    }
  }

  std::size_t size() const { return rows_.size; }

  /// One value for each column, in their order.
  template <class... Values>
  void add_row(const Values&... values) {
    auto column = columns_.begin();
    ((column++)->add(values), ...);
    ++rows_.size;
  }

  void write(ResultFile& file) const {
    file.add_dimension(rows_);
    for (const Column& column : columns_) {
      file.add_dataset(column.spec);
      if (column.spec.type == ValueType::text) {
        file.write_text(column.spec.name, column.texts);
      } else {
        file.write(column.spec.name, column.numbers);
      }
    }
  }

 private:
  Dimension rows_;
  std::vector<Column> columns_;
};

DatasetSpec text(const char* name, const char* meaning) { return {name, meaning, ValueType::text}; }
DatasetSpec integer(const char* name, const char* meaning) {
  return {name, meaning, ValueType::int32};
}

DatasetSpec coded(const char* name, const char* meaning, const std::vector<std::string>& codes) {
  DatasetSpec spec{name, meaning, ValueType::int8};
  for (int value = 0; const std::string& code : codes) spec.flags.push_back({value++, code});
  return spec;
}

DatasetSpec parameters(const char* meaning = "values of the varied parameters") {
  return {"parameter", meaning, ValueType::float64, {"parameter"}};
}

DatasetSpec errors() {
  return {"error", "estimated error of each parameter", ValueType::float64, {"parameter"}};
}

DatasetSpec state(const char* meaning = "state") {
  return {"state", meaning, ValueType::float64, {"variable"}};
}

DatasetSpec scheme() { return text("scheme", "scheme"); }
DatasetSpec period() { return integer("period", "period; 1 for an equilibrium or a fixed point"); }
DatasetSpec phase() { return integer("phase", "which point of the cycle, from 0"); }
DatasetSpec coefficient() { return {"coefficient", "normal-form coefficient"}; }

DatasetSpec end() {
  return coded("end", "why it ends at this node",
               {"continues", "range", "box", "closed", "joins", "bogdanov_takens", "resonance",
                "undefined", "stalled", "too_long"});
}

int end_at(std::size_t node, std::size_t count, const std::array<End, 2>& ends) {
  return static_cast<int>(node + 1 == count ? ends[1] : node == 0 ? ends[0] : End::none);
}

class DiagramTables {
 public:
  void add(const std::string& label, const SchemeDiagram& result,
           const std::optional<Diagram>& of_ode) {
    for (const Match& match : result.matches) add_match(label, match, *of_ode, result.diagram);
    for (const Bifurcation& point : result.diagram.points) add_point(label, point);
    for (const Branch& branch : result.diagram.branches) add_branch(label, branch);
    for (const BifurcationCurve& curve : result.diagram.curves) add_curve(label, curve);
  }

  void write(ResultFile& file) const {
    for (const Table* table : {&points_, &branches_, &curves_, &matches_}) table->write(file);
  }

 private:
  void add_point(const std::string& label, const Bifurcation& point) {
    constexpr std::array words = {"generic", "supercritical", "subcritical", "degenerate"};
    points_.add_row(type_name(point.type), label, point.at.period(), point.coefficient,
                    words.at(static_cast<std::size_t>(point.criticality)), point.at.parameters,
                    point.errors, point.at.states[0]);
  }

  // Each point of a cycle traces a line of its own, and so has an id of its own.
  void add_branch(const std::string& label, const Branch& branch) {
    const auto& [nodes, stability, ends, node_along_kink] = branch;
    for (int phase = 0; phase < nodes[0].period(); ++phase, ++branch_id_) {
      for (std::size_t k = 0; k < nodes.size(); ++k) {
        branches_.add_row(branch_id_, label, nodes[k].period(), phase, nodes[k].parameters,
                          nodes[k].states[static_cast<std::size_t>(phase)],
                          static_cast<int>(stability[k]), end_at(k, nodes.size(), ends));
      }
    }
  }

  void add_curve(const std::string& label, const BifurcationCurve& curve) {
    const auto& [type, nodes, coefficients, ends] = curve;
    for (std::size_t k = 0; k < nodes.size(); ++k) {
      curves_.add_row(curve_id_, type_name(type), label, nodes[k].period(), nodes[k].parameters,
                      nodes[k].states[0], coefficients[k], end_at(k, nodes.size(), ends));
    }
    ++curve_id_;
  }

  /// Before the scheme's own points are added, so that their rows follow those there now.
  void add_match(const std::string& label, const Match& match, const Diagram& of_ode,
                 const Diagram& of_scheme) {
    constexpr std::array words = {"keeps", "moves", "loses", "invents"};
    const Bifurcation& point =
        match.of_ode ? of_ode.points[*match.of_ode] : of_scheme.points[*match.of_scheme];
    const double event =
        match.of_scheme ? static_cast<double>(points_.size() + *match.of_scheme) : -1;
    matches_.add_row(label, words.at(static_cast<std::size_t>(match.verdict)),
                     type_name(point.type), point.at.parameters, point.errors, point.at.states[0],
                     event);
  }

  Table points_{{"event", "bifurcation point"},
                "bifurcation",
                {text("type", "type of bifurcation"), scheme(), period(), coefficient(),
                 text("criticality", "generic, supercritical, subcritical or degenerate"),
                 parameters(), errors(), state("state; of a cycle, its least")}};
  Table branches_{
      {"node", "node of a branch"},
      "branch",
      {integer("id", "the line that the node is on"), scheme(), period(), phase(), parameters(),
       state(),
       coded("stability", "stability", {"unstable", "stable", "non_hyperbolic", "undefined"}),
       end()}};
  Table curves_{{"curve_node", "node of a curve of bifurcation points"},
                "curve",
                {integer("id", "the curve that the node is on"),
                 text("type", "type of bifurcation"), scheme(), period(), parameters(),
                 state("state; of a cycle, one of them"), coefficient(), end()}};
  Table matches_{{"comparison", "a point of the ODE under a scheme, or one that a scheme invents"},
                 "comparison",
                 {scheme(), text("verdict", "keeps, moves, loses or invents"),
                  text("type", "type of the ODE's point, or of the invented one"),
                  parameters("parameters of the ODE's point, or of the invented one"), errors(),
                  state("state of the ODE's point, or of the invented one"),
                  integer("event", "the scheme's own point; -1 where it is lost")}};
  int branch_id_ = 0;
  int curve_id_ = 0;
};

template <class Items, class Member>
Dimension labelled(const char* name, const char* meaning, const Items& items, Member label) {
  Dimension dimension{name, meaning, items.size()};
  for (const auto& item : items) dimension.labels.push_back(item.*label);
  return dimension;
}

void write_diagrams(const Job& job, const Diagrams& diagrams, ResultFile& file) {
  file.set_attribute("warnings", warnings_of(job, diagrams));
  file.add_dimension(labelled("scheme", "scheme", job.schemes, &Scheme::label));
  file.add_dimension(labelled("parameter", "varied parameter", job.axes, &Axis::name));
  file.add_dimension(labelled("variable", "variable", job.model.variables, &Variable::name));
  DiagramTables tables;
  std::vector<double> q;
  for (std::size_t k = 0; k < job.schemes.size(); ++k) {
    tables.add(job.schemes[k].label, diagrams.schemes[k], diagrams.of_ode);
    q.push_back(diagrams.schemes[k].automatic_q);
  }
  tables.write(file);
  if (std::ranges::any_of(job.schemes, &Scheme::has_automatic_q)) {
    file.add_dataset({"q", "the q that was chosen automatically", ValueType::float64, {"scheme"}});
    file.write("q", q);
  }
}

}  // namespace

bool run_continuation(const Job& job, const Execution& execution,
                      const std::function<void(const ResultFile&)>& read) {
  check_continuation(job);
  return write_result(execution.output, job_attributes(job), execution.force,
                      [&](ResultFile& file) {
                        write_diagrams(job, compute_diagrams(job, execution), file);
                        if (read) read(file);
                      });
}

}  // namespace bifsweep
