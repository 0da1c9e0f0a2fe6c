#include "sweeps/job/job.hpp"

#include "engine/errors.hpp"
#include "tests/support/close.hpp"
#include "tests/support/sandbox.hpp"

namespace bifsweep::testing {
namespace {

Job job_from(const std::string& text) {
  return resolve_job(read_job_text(text, "job.ini"), Purpose::run);
}

std::string refusal(const std::string& lines) {
  try {
    job_from("model = budworm\n" + lines);
  } catch (const InputError& error) {
    return error.what();
  }
  return "accepted";
}

}  // namespace

TEST_CASE("an axis includes its ends and hits round values") {
  const Job job = job_from(
      "model = mutualism\nvary = a12=-0.3:0.7:11\nvary = dt=1e-9:10:11:log\nvary = x=3,1,2\n");
  CHECK(job.axes[0].at(0) == -0.3);
  CHECK(job.axes[0].at(3) == 0);
  CHECK(job.axes[0].at(10) == 0.7);
  CHECK(job.axes[1].at(6) == relatively(1e-3, 4e-16));
  CHECK(job.axes[2].is_start);
  CHECK(job.axes[2].at(1) == 1);
}

TEST_CASE("a job file may be saved and typed in many ways") {
  const std::string plain = job_text(job_from(
      "model = cubic\nscheme = euler,neds\nset = r=-2,x=1\nmax-period = 8\ncertify = true\n"));
  CHECK(plain == job_text(job_from("\xEF\xBB\xBF[job]\r\nMODEL\t= \"cubic\" # a "
                                   "comment\r\nScheme=euler\r\nscheme = 'neds'\r\n"
                                   "; another\r\nset =\xC2\xA0R = \xE2\x88\x92"
                                   "2  X=1\r\nmax_period = 8 ; eight\r\ncertify")));
  CHECK(plain == job_text(job_from(plain)));
}

TEST_CASE("flags override a job file, whose model lies beside it") {
  const Sandbox sandbox;
  sandbox.write("study/m.ode", "par a=1, b=2\nx' = a - b*x\n");
  const Options file = read_job_file(
      sandbox.write("study/job.ini",
                    "model = m.ode\nscheme = euler\nvary = a=0:1:5\nvary = b=1:2:5\nkeep = 3\n"));
  Options flags;
  flags.add("scheme", "heun");
  flags.add("set", "a=7");
  flags.add("keep", "1e2");
  const Job job = resolve_job(overridden(file, flags), Purpose::run);
  CHECK(job.schemes.size() == 1);
  CHECK(job.schemes[0].name == "heun");
  CHECK(job.axes.size() == 1);
  CHECK(job.parameters[0] == 7);
  CHECK(job.keep == 100);
  CHECK(job.notes.at(0).find("guessed range -100:100") != std::string::npos);
}

TEST_CASE("a stored job that knows no DT keeps its parameter dt at the step") {
  const auto rate_with = [](const std::string& values) {
    Options options = read_job_text("model = m\nset = " + values, "the stored job");
    options.settings.push_back({"model-text", "par dt=0.5\nx'=1-dt*x", "the stored model"});
    for (Setting& setting : options.settings) setting.origin = Setting::Origin::result_file;
    return resolve_job(options, Purpose::run).parameters[0];
  };
  CHECK(rate_with("dt=0.25") == 0.25);
  CHECK(rate_with("dt=0.25,DT=2") == 2);
}

TEST_CASE("bad options are refused with their place and cause") {
  const std::vector<std::pair<std::string, std::string>> cases = {
      {"set = KK=1", "job.ini:2:1: set: unknown name 'KK'; did you mean 'K'?"},
      {"set = r=0,5", "decimal comma"},
      {"set = r=0,5,K=3", "decimal comma"},
      {"vary = r=0,5:1,5:10", "decimal comma"},
      {"vary = r=0,05", "decimal comma"},
      {"scheme = nsfd:q=4,5", "decimal comma"},
      {"set = dt=0", "dt must be above 0"},
      {"vary = dt=-1:1:5", "dt must be above 0"},
      {"vary = r=0:1", "LO:HI:N"},
      {"vary = r=0:1:0", "whole number from 1"},
      {"vary = r=0:1:2.5", "whole number from 1"},
      {"vary = r=0:1:5:log", "must not touch or cross 0"},
      {"vary = r=0:1:5\nvary = r=0:2:5", "varied twice"},
      {"vary = r=0:1:5\nset = r=1", "both set and varied"},
      {"vary = r=0:1:1e9\nvary = K=1:2:1e9", "the limits are"},
      {"set = r=nan", "nan"},
      {"set = r", "NAME="},
      {"box = x=3:1", "LO must be below HI"},
      {"keep = 0", "whole number from 1"},
      {"compute = orbits", "did you mean 'orbit'?"},
      {"record = maxima:r", "does not depend on the model's variables"},
      {"shceme = euler", "did you mean 'scheme'?"},
      {"keep = 1\nkeep = 2", "given twice"},
      {"scheme = euler,euler", "listed twice"}};
  for (const auto& entry : cases) {
    INFO(entry.first, " -> ", refusal(entry.first));
    CHECK(refusal(entry.first).find(entry.second) != std::string::npos);
  }
}

}  // namespace bifsweep::testing
