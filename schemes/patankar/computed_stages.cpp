#include "schemes/patankar/computed_stages.hpp"

#include <algorithm>

#include "engine/symbolic/derivative.hpp"
#include "engine/symbolic/factor.hpp"
#include "engine/symbolic/traversal.hpp"
#include "schemes/patankar/balance.hpp"

namespace bifsweep {
namespace {

/// Added to a divisor, it turns 0/0 into 0, and leaves room for a rate over it to be finite.
constexpr double least_divisor = 1e-290;

/// Whether each variable, once it is 0, can be brought back by others that it feeds in turn. Where
/// such a group vanishes together, as E and I do, ratios between stages have no limit.
std::vector<bool> on_cycles(const Model& model) {
  const State x = model.state();
  ExprMap<std::size_t> index;
  for (std::size_t i = 0; i < x.size(); ++i) index.emplace(x[i], i);
  std::vector<std::vector<std::size_t>> feeders(x.size());
  for (std::size_t i = 0; i < x.size(); ++i) {
    for (const Expr& node : nodes_in_order({substitute(model.right_side[i], {x[i]}, {0})})) {
      if (index.contains(node)) feeders[i].push_back(index.at(node));
    }
  }
  std::vector<bool> result;
  for (std::size_t i = 0; i < x.size(); ++i) {
    std::vector<bool> is_reached(x.size());
    for (std::vector<std::size_t> open = {i}; !open.empty() && !is_reached[i];) {
      const std::size_t fed = open.back();
      open.pop_back();
      for (const std::size_t k : feeders[fed]) {
        if (!is_reached[k]) open.push_back(k);
        is_reached[k] = true;
      }
    }
    result.push_back(is_reached[i]);
  }
  return result;
}

class ComputedStages : public PatankarStages {
 public:
  ComputedStages(const Model& model, const FlowNetwork& network, bool takes_limits)
      : network_(network), x_(model.state()), takes_limits_(takes_limits) {
    if (takes_limits) is_on_cycle_ = on_cycles(model);
    Stage& first = stages_.emplace_back(Stage{x_, State(x_.size(), 1)});
    for (const Flow& flow : network.flows) {
      const Expr rate = flow.rate(x_);
      const bool has_limit = takes_limits && flow.to && !is_on_cycle_[*flow.to];
      first.rates.insert(first.rates.end(),
                         {flow.per_capita, flow.rest,
                          takes_limits && flow.from ? derivative(flow.rest, x_[*flow.from]) : 0,
                          has_limit ? slope_at_zero(rate, x_[*flow.to]) : 0});
    }
  }

  Id solve(const std::vector<Part>& parts, Id reference, double fraction) override {
    const Expr h = dt_symbol();
    const std::size_t n = x_.size();
    last_ = {Balance(n), {}};
    State sources(n);
    State outflows(n);
    for (std::size_t f = 0; f < network_.flows.size(); ++f) {
      const Flow& flow = network_.flows[f];
      const Expr& rate = last_.rates.emplace_back(combined(f, parts, reference));
      if (!flow.from) sources[*flow.to] = sources[*flow.to] + rate;
      if (!flow.takes()) continue;
      outflows[*flow.from] = outflows[*flow.from] + rate;
      flow.to ? last_.balance.pass(*flow.from, *flow.to, h * rate)
              : last_.balance.lose(*flow.from, h * rate);
    }
    last_.balance.factorise();
    Stage stage{.y = in_order_of_pools(x_ + h * sources), .fraction = fraction};
    stage.limits = State(n, 1);
    if (takes_limits_) add_limits(stage, parts, reference, outflows);
    stages_.push_back(std::move(stage));
    return stages_.size() - 1;
  }

  Id extrapolate(Id id, double exponent) override {
    if (exponent == 1) return id;
    Stage result = {stages_[id].y, stages_[id].limits};
    for (std::size_t i = 0; i < x_.size(); ++i) {
      const Expr quotient = (result.y[i] + least_divisor) / (x_[i] + least_divisor);
      const Expr growth =
          takes_limits_ ? select(equal(result.y[i], 0), result.limits[i], quotient) : quotient;
      result.y[i] = result.y[i] * pow(growth, exponent - 1);
      result.limits[i] = pow(result.limits[i], exponent);
    }
    stages_.push_back(std::move(result));
    return stages_.size() - 1;
  }

  State next() const {
    State y = stages_.back().y;
    for (const std::vector<std::size_t>& pool : network_.pools) {
      const auto opens = [&](const Flow& flow) {
        const auto has = [&](const auto& end) { return end && std::ranges::count(pool, *end) > 0; };
        return (has(flow.to) && !flow.takes()) || (has(flow.from) && !flow.to);
      };
      if (std::ranges::any_of(network_.flows, opens)) continue;
      // Roundings that repeat at every step would add up. Given back, they leave only their own.
      Expr missing = 0;
      Expr total = least_divisor;
      for (const std::size_t i : pool) {
        missing = missing + network_.weights[i] * (x_[i] - y[i]);
        total = total + network_.weights[i] * abs(x_[i]);
      }
      for (const std::size_t i : pool) y[i] = y[i] + y[i] * (missing / total);
    }
    return y;
  }

  /// The last stage's equations, solved for the change over the step.
  State increment() const {
    State rates(x_.size());
    for (std::size_t f = 0; f < network_.flows.size(); ++f) {
      const Flow& flow = network_.flows[f];
      const Expr rate = flow.from ? last_.rates[f] * x_[*flow.from] : last_.rates[f];
      if (flow.takes()) rates[*flow.from] = rates[*flow.from] - rate;
      if (flow.to) rates[*flow.to] = rates[*flow.to] + yield(flow) * rate;
    }
    return in_order_of_pools(rates);
  }

 private:
  /// What is kept of each flow at a stage.
  enum Field { per_capita, rest, rest_slope, gain_slope, field_count };

  struct Stage {
    State y;
    State limits;  ///< Of y over the old state, as that variable alone goes to 0.
    double fraction = 0;
    State rates;  ///< [flow][field], once asked for.
  };

  struct Equations {
    Balance balance;
    State rates;  ///< Of each flow; over what it leaves, if it leaves anything.
  };

  static Expr slope_at_zero(const Expr& rate, const Expr& x) {
    return divided_by_factor(rate, x).value_or(derivative(rate, x));
  }

  const Expr& rate_at(Id id, std::size_t flow, Field field) {
    Stage& stage = stages_[id];
    if (stage.rates.empty()) {
      stage.rates = substitute(stages_[start].rates, joined(x_, {time_symbol()}),
                               joined(stage.y, {time_symbol() + stage.fraction * dt_symbol()}));
    }
    return stage.rates[flow * field_count + field];
  }

  Expr inverse(Id id, std::size_t i) const { return 1 / (stages_[id].y[i] + least_divisor); }

  Expr scale(const Stage& stage, Id reference, std::size_t i) const {
    const Stage& other = stages_[reference];
    if (stage.y[i] == other.y[i]) return 1;
    if (!takes_limits_) return stage.y[i] * inverse(reference, i);
    return select(equal(other.y[i], 0), stage.limits[i] / other.limits[i], stage.y[i] / other.y[i]);
  }

  /// A flow's share of the rates, over the reference value of what it leaves.
  Expr combined(std::size_t f, const std::vector<Part>& parts, Id reference) {
    const std::optional<std::size_t> from = network_.flows[f].from;
    Expr cancelled = 0;
    Expr rests = 0;
    Expr rest_limit = 0;
    for (const auto& [share, id] : parts) {
      rests = rests + share * rate_at(id, f, rest);
      if (!from) continue;
      const Expr ratio = scale(stages_[id], reference, *from);
      cancelled = cancelled + share * rate_at(id, f, per_capita) * ratio;
      rest_limit = rest_limit + share * rate_at(id, f, rest_slope) * ratio;
    }
    if (!from) return rests;
    const Expr quotient = rests * inverse(reference, *from);
    if (!takes_limits_) return cancelled + quotient;
    const Expr is_zero = equal(stages_[reference].y[*from], 0);
    return cancelled + select(is_zero, select(equal(rests, 0), rest_limit, quotient), quotient);
  }

  /// What the receiver of a flow gains for each unit of its rate.
  Expr yield(const Flow& flow) const {
    return flow.takes() ? network_.weights[*flow.from] / network_.weights[*flow.to] : 1;
  }

  void add_limits(Stage& stage, const std::vector<Part>& parts, Id reference,
                  const State& outflows) {
    State gains(x_.size());
    for (std::size_t f = 0; f < network_.flows.size(); ++f) {
      const Flow& flow = network_.flows[f];
      if (!flow.to) continue;
      Expr slope = 0;
      for (const auto& [share, id] : parts) {
        slope = slope + share * rate_at(id, f, gain_slope) * stages_[id].limits[*flow.to];
      }
      const Expr scaled = flow.from ? slope * scale(stage, reference, *flow.from) : slope;
      gains[*flow.to] = gains[*flow.to] + yield(flow) * scaled;
    }
    for (std::size_t i = 0; i < x_.size(); ++i) {
      if (is_on_cycle_[i]) continue;
      stage.limits[i] = (1 + dt_symbol() * gains[i]) / (1 + dt_symbol() * outflows[i]);
    }
  }

  /// Solves the last equations. A pool's by-products are known from the pools before it.
  State in_order_of_pools(const State& right) const {
    const State& u = network_.weights;
    State y(x_.size());
    for (const std::vector<std::size_t>& pool : network_.pools) {
      State b(x_.size());
      for (const std::size_t i : pool) b[i] = right[i];
      for (std::size_t f = 0; f < network_.flows.size(); ++f) {
        const Flow& flow = network_.flows[f];
        if (!flow.is_by_product || std::ranges::count(pool, *flow.to) == 0) continue;
        b[*flow.to] = b[*flow.to] + dt_symbol() * last_.rates[f] * y[*flow.from];
      }
      for (const std::size_t i : pool) b[i] = u[i] * b[i];
      const State amounts = last_.balance.solve(std::move(b));
      for (const std::size_t i : pool) y[i] = amounts[i] / u[i];
    }
    return y;
  }

  const FlowNetwork& network_;
  State x_;
  bool takes_limits_;
  std::vector<bool> is_on_cycle_;
  std::vector<Stage> stages_;
  Equations last_{Balance(0), {}};
};

}  // namespace

State patankar_next(const Model& model, const FlowNetwork& network, const PatankarMethod& method) {
  ComputedStages stages(model, network, false);
  method(stages);
  return stages.next();
}

State patankar_increment(const Model& model, const FlowNetwork& network,
                         const PatankarMethod& method) {
  ComputedStages stages(model, network, true);
  method(stages);
  return stages.increment();
}

}  // namespace bifsweep
