#include "models/ode/networks.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "models/limits.hpp"
#include "models/text.hpp"

namespace bifsweep::ode {
namespace {

struct NetworkForm {
  std::string_view name;
  Network::Kind kind;
  /// A letter for each argument: ends, size, reach, weights, sources, root, partner, function.
  std::string_view arguments;
  std::string_view example;
};

constexpr auto network_forms = std::to_array<NetworkForm>({
    {"conv", Network::Kind::convolution, "enmwr", "conv(even,N,M,TABLE,u0)"},
    {"fconv", Network::Kind::convolution, "enmwrpf", "fconv(even,N,M,TABLE,u0,v0,f)"},
    {"fftc", Network::Kind::fourier, "enwr", "fftcon(periodic,N,TABLE,u0)"},
    {"spar", Network::Kind::sparse, "nmwsr", "sparse(N,M,WEIGHTS,INDICES,u0)"},
    {"fspar", Network::Kind::sparse, "nmwsrpf", "fsparse(N,M,WEIGHTS,INDICES,u0,v0,f)"},
    {"mmul", Network::Kind::matrix, "mnwr", "mmult(COLUMNS,ROWS,TABLE,u0)"},
    {"fmmul", Network::Kind::matrix, "mnwrpf", "fmmult(COLUMNS,ROWS,TABLE,u0,v0,f)"},
});

Network::Ends read_ends(const Formula& word, Network::Kind kind, const Messages& messages) {
  const std::string name = lower_case(word.name);
  if (name.starts_with('p')) return Network::Ends::periodic;
  if (name.starts_with('e') && kind != Network::Kind::fourier) return Network::Ends::even;
  if (name.starts_with('z') || (word.kind == Formula::Kind::number && word.value == 0)) {
    return Network::Ends::zero;
  }
  messages.fail(word.place, "the ends of a convolution are periodic, 0 or, but for fftcon, even");
}

long read_size(const Formula& size, const Messages& messages) {
  if (size.kind != Formula::Kind::number || size.value < 1 || size.value > limits::statements ||
      size.value != std::floor(size.value)) {
    messages.fail(size.place,
                  "write a whole number from 1 to " + std::to_string(limits::statements) + " here");
  }
  return static_cast<long>(size.value);
}

}  // namespace

Network read_network(const Formula& call, const Messages& messages) {
  const std::string name = call.kind == Formula::Kind::call ? lower_case(call.name) : "";
  const auto form = std::ranges::find_if(
      network_forms, [&](const NetworkForm& each) { return name.starts_with(each.name); });
  if (form == network_forms.end()) {
    messages.refuse(call.place, "special arrays other than conv, fftcon, sparse and mmult", name);
  }
  const auto fail = [&](Place place) {
    messages.fail(place, "write this as " + std::string(form->example));
  };
  if (call.operands.size() != form->arguments.size()) fail(call.place);
  const auto argument = [&](char letter) {
    const std::size_t place = form->arguments.find(letter);
    return place == std::string::npos ? nullptr : &call.operands[place];
  };
  const auto named = [&](char letter) {
    const Formula* given = argument(letter);
    if (given != nullptr && given->kind != Formula::Kind::name) fail(given->place);
    return given;
  };
  return {.kind = form->kind,
          .ends = argument('e') != nullptr ? read_ends(*argument('e'), form->kind, messages)
                                           : Network::Ends::zero,
          .size = read_size(*argument('n'), messages),
          .reach = argument('m') != nullptr ? read_size(*argument('m'), messages) : 0,
          .weights = named('w'),
          .sources = named('s'),
          .root = named('r'),
          .partner = named('p'),
          .function = named('f')};
}

std::vector<Network::Term> Network::terms(long entry) const {
  std::vector<Term> all;
  if (kind == Kind::convolution) {
    for (long j = -reach; j <= reach; ++j) {
      long k = entry + j;
      if (ends == Ends::periodic) k = (k % size + size) % size;
      if (ends == Ends::even) k = std::abs(k);
      if (ends == Ends::even && k >= size && k < 2 * size) k = std::abs(2 * size - 2 - k);
      if (k >= 0 && k < size) all.push_back({j + reach, k});
    }
  } else if (kind == Kind::fourier) {
    // The table's middle is the weight at no distance.
    for (long k = 0; k < size; ++k) {
      const long around = (entry - k + size) % size;
      const long wrapped = around <= size / 2 ? around + size / 2 : around - size / 2 - 1;
      all.push_back({ends == Ends::periodic ? wrapped : size + entry - k, k});
    }
  } else {
    for (long k = 0; k < reach; ++k) all.push_back({entry * reach + k, k});
  }
  return all;
}

}  // namespace bifsweep::ode
