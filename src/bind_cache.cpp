// Files of bare doubles, for R/rows-shard-cache.R. R's own readers would allocate for every
// reading.
#include <atomic>
#include <fstream>
#include <future>

#include "bridge.h"

namespace epreg {
namespace {

constexpr std::streamsize kDouble = sizeof(double);

// The order matters: the future waits for its thread, before the vectors are let go.
struct Writing {
  Rcpp::List vectors;
  std::future<bool> whole;
};

bool write_doubles(const std::string& path, const std::vector<ConstVectorMap>& pieces) {
  std::ofstream file(path, std::ios::binary);
  for (const auto& piece : pieces) {
    file.write(reinterpret_cast<const char*>(piece.data()), piece.size() * kDouble);
  }
  file.close();
  return !file.fail();
}

}  // namespace
}  // namespace epreg

// Writes a list of double vectors end to end: on a thread of its own if it may go `aside` and
// there is one to be had, and otherwise in cpp_end_writing().
// [[Rcpp::export(rng = false)]]
SEXP cpp_begin_writing(const std::string& path, const Rcpp::List& vectors, bool aside) {
  std::vector<epreg::ConstVectorMap> pieces;
  for (SEXP values : vectors) pieces.push_back(epreg::vector_from(values));
  const auto policy = aside ? std::launch::async | std::launch::deferred : std::launch::deferred;
  auto writing = std::make_unique<epreg::Writing>();
  writing->vectors = vectors;
  writing->whole = std::async(policy, epreg::write_doubles, path, std::move(pieces));
  return Rcpp::XPtr<epreg::Writing>(writing.release());
}

// Returns whether all of it reached the file.
// [[Rcpp::export(rng = false)]]
bool cpp_end_writing(SEXP handle) {
  Rcpp::XPtr<epreg::Writing> writing(handle);
  const bool whole = writing->whole.get();
  writing.release();
  return whole;
}

// Reads `count` doubles into the start of `buffer`, and returns whether there were that many.
// [[Rcpp::export(rng = false)]]
bool cpp_read_doubles(const std::string& path, SEXP buffer, double count,
                      const Rcpp::List& machine) {
  using epreg::Index;
  const auto total = static_cast<Index>(count);
  if (total > Rf_xlength(buffer)) Rcpp::stop("the buffer is too short");
  double* out = epreg::writable(buffer);
  const auto team = epreg::team_from(machine);
  const Index tasks = std::clamp<Index>(total / 500'000, 1, team->size());
  std::atomic<bool> whole{true};
  team->run(tasks, [&](Index task, epreg::Team& /*member*/) {
    const epreg::Range share = epreg::share_of(total, task, tasks);
    std::ifstream file(path, std::ios::binary);
    file.seekg(share.begin * epreg::kDouble);
    file.read(reinterpret_cast<char*>(out + share.begin), share.size() * epreg::kDouble);
    if (file.fail()) whole = false;
  });
  return whole;
}
