#include "schemes/patankar/stated_stages.hpp"

#include "engine/symbolic/traversal.hpp"
#include "schemes/explanation.hpp"
#include "schemes/request.hpp"

namespace bifsweep {
namespace {

class StageCounter : public PatankarStages {
 public:
  Id solve(const std::vector<Part>&, Id, double) override { return ++count; }
  Id extrapolate(Id stage, double) override { return stage; }

  std::size_t count = 0;
};

class StatedStages : public PatankarStages {
 public:
  StatedStages(Scheme& scheme, const FlowNetwork& network, std::size_t solve_count)
      : scheme_(scheme), network_(network), x_(scheme.system.variables), solve_count_(solve_count) {
    stages_.push_back({x_});
  }

  Id solve(const std::vector<Part>& parts, Id reference, double fraction) override {
    const bool is_last = ++solved_ == solve_count_;
    Stage stage{.number = std::to_string(solved_ + 1), .fraction = fraction};
    for (const Expr& x : x_) {
      stage.y.push_back(is_last ? next_symbol(x.name())
                                : Expr::symbol("Y" + stage.number + "_" + x.name()));
    }
    State gains(x_.size());
    State losses(x_.size());
    for (const Part& part : parts) name_flows(stages_[part.stage]);
    const auto scaled = [&](const Expr& rate, std::size_t i) {
      return rate * stage.y[i] / stages_[reference].y[i];
    };
    for (std::size_t f = 0; f < network_.flows.size(); ++f) {
      const Flow& flow = network_.flows[f];
      Expr rate = 0;
      for (const auto& [share, id] : parts) rate = rate + share * stages_[id].flows[f];
      if (flow.takes()) losses[*flow.from] = losses[*flow.from] + rate;
      if (!flow.to) continue;
      if (flow.takes()) rate = network_.weights[*flow.from] / network_.weights[*flow.to] * rate;
      gains[*flow.to] = gains[*flow.to] + (flow.from ? scaled(rate, *flow.from) : rate);
    }
    for (std::size_t i = 0; i < x_.size(); ++i) {
      scheme_.formulas.push_back(
          {stage.y[i], x_[i] + dt_symbol() * (gains[i] - scaled(losses[i], i))});
    }
    stages_.push_back(std::move(stage));
    return stages_.size() - 1;
  }

  Id extrapolate(Id id, double exponent) override {
    if (exponent == 1) return id;
    Stage result;
    for (std::size_t i = 0; i < x_.size(); ++i) {
      const std::string name = "W" + std::to_string(solved_ + 2) + "_" + x_[i].name();
      const Expr value = pow(x_[i], 1 - exponent) * pow(stages_[id].y[i], exponent);
      result.y.push_back(state_formula(scheme_, name, value));
    }
    stages_.push_back(std::move(result));
    return stages_.size() - 1;
  }

 private:
  struct Stage {
    State y;
    std::string number;
    double fraction = 0;
    State flows;  ///< Their names, once they have been stated.
  };

  void name_flows(Stage& stage) {
    if (!stage.flows.empty()) return;
    for (const Flow& flow : network_.flows) {
      const Expr rate = flow.rate(x_);
      const std::string name = (flow.is_by_product ? "B" : "F") + stage.number + "_" +
                               (flow.from ? x_[*flow.from].name() : "in") + "_" +
                               (flow.to ? x_[*flow.to].name() : "out");
      const Expr time = time_symbol() + stage.fraction * dt_symbol();
      stage.flows.push_back(state_formula(
          scheme_, name, substitute(rate, joined(x_, {time_symbol()}), joined(stage.y, {time}))));
      scheme_.formulas.back().where = flow_formula;
    }
  }

  Scheme& scheme_;
  const FlowNetwork& network_;
  State x_;
  std::size_t solve_count_;
  std::size_t solved_ = 0;
  std::vector<Stage> stages_;
};

}  // namespace

void state_patankar(Scheme& scheme, const FlowNetwork& network, const PatankarMethod& method) {
  StageCounter counter;
  method(counter);
  StatedStages stages(scheme, network, counter.count);
  method(stages);
}

}  // namespace bifsweep
