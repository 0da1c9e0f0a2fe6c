#include <doctest/doctest.h>
#include <pthread.h>
#include <sys/fsuid.h>

#include <cmath>
#include <latch>
#include <thread>

#include "engine/errors.hpp"
#include "engine/numbers.hpp"
#include "sweeps/store/grid_writer.hpp"
#include "sweeps/store/journal.hpp"
#include "sweeps/store/output.hpp"
#include "tests/support/sandbox.hpp"

namespace bifsweep {
namespace {

using doctest::Contains;
using testing::Sandbox;

constexpr std::size_t rows = 7;
constexpr std::size_t columns = 5;

/// Two schemes on a 7 x 5 grid. The cell in row i and column j has (i + j) / 3 points.
Schema example_schema(const std::vector<std::size_t>& tile_shape) {
  const auto tenths = [](std::size_t index) { return static_cast<double>(index) / 10; };
  const std::vector<Flag> flags{{-1, "none"}, {0, "even"}, {1, "odd"}};
  return {.dimensions = {{"scheme", "", 2, {"one", "two"}},
                         {"a", "", rows, {}, tenths},
                         {"b", "", columns, {}, tenths},
                         {.name = "point", .grows = true},
                         {"variable", "", 2, {"x", "y"}}},
          .axes = {"a", "b"},
          .datasets = {{"place", "", ValueType::float64, {"scheme", "a", "b", "point", "variable"}},
                       {"parity", "", ValueType::int8, {"a", "b", "point"}, flags, -1}},
          .tile_shape = tile_shape};
}

TileResult example_tile(const Slab& cells, std::size_t room) {
  std::vector<double> places;
  std::vector<std::int8_t> parities;
  for (std::size_t scheme = 0; scheme < 2; ++scheme) {
    for (std::size_t cell = 0; cell < cells.size(); ++cell) {
      const std::size_t i = cells.offset[0] + cell / cells.count[1];
      const std::size_t j = cells.offset[1] + cell % cells.count[1];
      for (std::size_t point = 0; point < room; ++point) {
        const bool exists = point < (i + j) / 3;
        const auto value = static_cast<double>(1000 * scheme + 100 * i + 10 * j + point);
        places.push_back(exists ? value : not_a_number);
        places.push_back(exists ? -value : not_a_number);
        if (scheme == 0) parities.push_back(static_cast<std::int8_t>(exists ? point % 2 : -1));
      }
    }
  }
  return {0, {{{room, 2}, places}, {{room}, parities}}};
}

PackedTile packed_example(const Layout& layout, std::size_t index, std::size_t room = 4) {
  TileResult tile = example_tile(layout.tiling.tile(index), room);
  tile.index = index;
  return pack(layout, tile);
}

void write_example(const std::string& path, const Schema& schema, int compression) {
  const Layout layout(schema);
  ResultFile file = ResultFile::create(path, {});
  GridWriter writer(file, schema, layout, compression);
  for (std::size_t index = 0; index < layout.tiling.tile_count(); ++index) {
    PackedTile tile = packed_example(layout, index);
    set_compression(layout, tile, compression);
    writer.write(tile);
  }
  writer.finish();
  file.close();
}

std::string as_text(const std::vector<double>& values) {
  std::string text;
  for (const double value : values) text += format_number(value) + " ";
  return text;
}

TEST_CASE("tiles of any shape, compressed or not, give the same array, with room for every point") {
  const Sandbox sandbox;
  const TileResult whole = example_tile({{0, 0}, {rows, columns}}, 3);
  for (const auto& shape : std::vector<std::vector<std::size_t>>{{1, 1}, {2, 3}, {4, 5}, {7, 2}}) {
    for (const int compression : {0, 4}) {
      write_example(sandbox.path("grid.h5"), example_schema(shape), compression);
      const ResultFile file = ResultFile::open(sandbox.path("grid.h5"));
      CHECK(file.axes() == std::vector<std::string>{"a", "b"});
      CHECK(file.datasets() == std::vector<std::string>{"place", "parity"});
      CHECK(file.read("point") == std::vector<double>{0, 1, 2});
      CHECK(file.compression("place") == compression);
      CHECK(as_text(file.read("place")) == as_text(std::get<0>(whole.blocks[0].values)));
      CHECK(file.read("place", {{1, 6, 4, 2, 0}, {1, 1, 1, 1, 2}}) == std::vector{1642.0, -1642.0});
      CHECK(file.spec("parity").dimensions == std::vector<std::string>{"a", "b", "point"});
      CHECK(file.spec("parity").absent == -1);
      // 29 cells have a first point, 15 a second and 3 a third.
      CHECK(file.flag_counts("parity") == FlagCounts{{35 * 3 - 47, 29 + 3, 15}});
    }
  }
}

TEST_CASE("a tile's checksum depends on its values, not on its padding or on being compressed") {
  const Layout layout(example_schema({4, 3}));
  const std::uint32_t sum = checksum(packed_example(layout, 3, 3));
  PackedTile tile = packed_example(layout, 3, 9);
  for (const int level : {1, 9, 0}) set_compression(layout, tile, level);
  CHECK(checksum(tile) == sum);
  tile.chunks.back().assign("?" + std::string(tile.chunks.back().bytes.substr(1)));
  CHECK(checksum(tile) != sum);
}

TEST_CASE("a journal cut or damaged anywhere gives back only whole, right tiles, and goes on") {
  const Sandbox sandbox;
  const std::string output = sandbox.path("out.h5");
  const Layout layout(example_schema({4, 3}));
  const JournalState fresh{"job", "layout", 35};
  std::vector<std::size_t> ends;
  {
    Journal journal(output, fresh);
    for (std::size_t index = 0; index < 3; ++index) {
      journal.save(packed_example(layout, index), 10);
      ends.push_back(file_size(journal_path(output)));
    }
  }
  const std::string bytes = sandbox.read("out.h5.journal");
  const auto right_tiles = [&] {
    const Journal journal(output, read_journal(output).value());
    std::size_t count = 0;
    for (std::size_t index = 0; index < 4; ++index) {
      const auto tile = journal.load(index);
      if (tile) CHECK(checksum(*tile) == checksum(packed_example(layout, index)));
      count += tile ? 1 : 0;
    }
    return count;
  };

  for (std::size_t size = 0; size < bytes.size(); size += 13) {
    sandbox.write("out.h5.journal", bytes.substr(0, size));
    Journal(output, read_journal(output).value_or(fresh)).save(packed_example(layout, 3), 5);
    const std::size_t whole = (size >= ends[0] ? 1 : 0) + (size >= ends[1] ? 1 : 0);
    CHECK(read_journal(output)->cells_saved == 10 * whole + 5);
    CHECK(right_tiles() == whole + 1);
  }
  for (std::size_t at = ends[0]; at < ends[1]; at += 7) {
    std::string damaged = bytes;
    damaged[at] ^= 0x10;
    sandbox.write("out.h5.journal", damaged);
    CHECK(right_tiles() == (at < ends[0] + 40 ? 1 : 2));
  }
}

TEST_CASE("a tile that is only noted counts as progress, and has to be computed again") {
  const Sandbox sandbox;
  const std::string output = sandbox.path("out.h5");
  Journal(output, {"job", "layout", 35}).note(2, 9);
  const Journal journal(output, read_journal(output).value());
  CHECK(journal.cells_resumed() == 9);
  CHECK_FALSE(journal.load(2));
}

void fill_table(ResultFile& file) {
  file.add_dimension({.name = "event", .size = 2});
  file.add_dimension({.name = "node", .size = 0});
  file.add_dataset({"kind", "", ValueType::text, {"event"}});
  file.add_dataset({"good", "", ValueType::int32, {"event"}, {{0, "no"}, {1, "yes"}}});
  file.add_dataset({"state", "", ValueType::float64, {"node", "event"}});
  file.add_dataset({"unwritten", "", ValueType::float64, {}});
  file.write_text("kind", {"fold", "flip \u00e9"});
  file.write("good", std::vector{1.0, 1.0});
  file.write("state", {});
}

TEST_CASE("a result made in one piece holds text, scalars and empty tables") {
  const Sandbox sandbox;
  const std::string long_text(100'000, 'm');
  CHECK(write_result(sandbox.path("t.h5"), {{"model", long_text}}, false, fill_table));
  const ResultFile file = ResultFile::open(sandbox.path("t.h5"));
  CHECK(file.attribute("model") == long_text);
  CHECK(file.read_text("kind") == std::vector<std::string>{"fold", "flip \u00e9"});
  CHECK(file.flag_counts("good") == FlagCounts{{0, 2}});
  CHECK(file.shape("state") == std::vector<std::size_t>{0, 2});
  CHECK(std::isnan(file.read("unwritten").at(0)));
  CHECK_THROWS_WITH_AS(file.read("nothing"), Contains("no dataset 'nothing'"), InputError);
}

TEST_CASE("an output is replaced only by force, and only by a whole file") {
  const Sandbox sandbox;
  const std::string path = sandbox.path("t.h5");
  const auto fail = [](ResultFile&) { throw std::range_error("halfway"); };
  CHECK(write_result(path, {{"job", "first"}}, false, fill_table));
  CHECK_FALSE(write_result(path, {{"job", "first"}}, false, fail));
  CHECK_THROWS_WITH_AS(write_result(path, {{"job", "second"}}, false, fill_table),
                       Contains("--force"), InputError);
  CHECK_THROWS_AS(write_result(path, {{"job", "second"}}, true, fail), std::range_error);
  CHECK(ResultFile::open(path).attribute("job") == "first");
  CHECK(write_result(path, {{"job", "second"}}, true, fill_table));
  CHECK(ResultFile::open(path).attribute("job") == "second");
  CHECK(sandbox.file_count() == 1);
}

TEST_CASE("a process with threads opens a file without forking") {
  const Sandbox sandbox;
  write_result(sandbox.path("t.h5"), {}, false, fill_table);
  static int forks = 0;
  REQUIRE(pthread_atfork([] { ++forks; }, nullptr, nullptr) == 0);
  std::latch opened(1);
  const std::jthread other([&] { opened.wait(); });
  CHECK_NOTHROW(ResultFile::open(sandbox.path("t.h5")));
  opened.count_down();
  CHECK(forks == 0);
}

TEST_CASE("an output has one writer at a time") {
  const Sandbox sandbox;
  const std::string path = sandbox.path("t.h5");
  const auto check_refused = [&](ResultFile&) {
    CHECK_THROWS_WITH_AS(write_result(path, {}, true, fill_table), Contains("in use"), InputError);
  };
  SUBCASE("on this machine") { CHECK(write_result(path, {}, false, check_refused)); }
  SUBCASE("whose lock this user may not read") {
    CHECK(write_result(path, {}, false, [&](ResultFile& file) {
      sandbox.shell("chmod 0 t.h5.lock; chmod 777 . ..");
      const int user = setfsuid(65534);  // Root reads anything; for others this does nothing.
      check_refused(file);
      setfsuid(user);
      sandbox.shell("chmod 644 t.h5.lock");
    }));
  }
  SUBCASE("on another, known by its heartbeat") {
    CHECK_THROWS_WITH(write_result(path, {}, false,
                                   [&](ResultFile& file) {
                                     sandbox.write("t.h5.lock", "node7 42 1 boot/1\n");
                                     check_refused(file);
                                   }),
                      Contains("taken over"));
    CHECK_FALSE(sandbox.exists("t.h5"));
  }
  SUBCASE("but the dead do not count, nor an heir that died while taking over") {
    sandbox.write("t.h5.lock", "node7 42 1 boot/1\n");
    sandbox.write("t.h5.lock~", "");
    sandbox.shell("touch -d '1 hour ago' t.h5.lock t.h5.lock~");
    CHECK(write_result(path, {}, false, fill_table));
    CHECK(sandbox.file_count() == 1);
  }
}

}  // namespace
}  // namespace bifsweep
