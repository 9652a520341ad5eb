// Files of bare doubles, for R/shard-cache.R. R's own readers would allocate for every reading.
// Each of the `paths` holds an equal share, since threads cannot write to one file at once.
#include <atomic>
#include <fstream>

#include "bridge.h"

namespace epreg {
namespace {

constexpr std::streamsize kDouble = sizeof(double);

// Returns whether action(path, share) succeeded for every file.
template <class Action>
bool for_each_file(const std::vector<std::string>& paths, Index total, const Rcpp::List& machine,
                   Action action) {
  const auto files = static_cast<Index>(paths.size());
  const Index tasks = total > 1'000'000 ? files : 1;
  std::atomic<bool> whole{true};
  team_from(machine)->run(tasks, [&](Index task, Team& /*member*/) {
    for (Index i = task; i < files; i += tasks) {
      if (!action(paths[i], share_of(total, i, files))) whole = false;
    }
  });
  return whole;
}

}  // namespace
}  // namespace epreg

// Writes a list of double vectors end to end, and returns whether all of it reached the files.
// [[Rcpp::export(rng = false)]]
bool cpp_write_doubles(const std::vector<std::string>& paths, const Rcpp::List& vectors,
                       const Rcpp::List& machine) {
  using epreg::Index;
  std::vector<epreg::ConstVectorMap> pieces;
  Index total = 0;
  for (SEXP values : vectors) total += pieces.emplace_back(epreg::vector_from(values)).size();
  return epreg::for_each_file(
      paths, total, machine, [&](const std::string& path, epreg::Range share) {
        std::ofstream file(path, std::ios::binary);
        for (const auto& piece : pieces) {
          const Index first = std::clamp<Index>(share.begin, 0, piece.size());
          const Index end = std::clamp<Index>(share.end, 0, piece.size());
          file.write(reinterpret_cast<const char*>(piece.data() + first),
                     (end - first) * epreg::kDouble);
          share = {share.begin - piece.size(), share.end - piece.size()};
        }
        file.close();
        return !file.fail();
      });
}

// Reads `count` doubles into the start of `buffer`, and returns whether there were that many.
// [[Rcpp::export(rng = false)]]
bool cpp_read_doubles(const std::vector<std::string>& paths, SEXP buffer, double count,
                      const Rcpp::List& machine) {
  const auto total = static_cast<epreg::Index>(count);
  if (total > Rf_xlength(buffer)) Rcpp::stop("the buffer is too short");
  double* out = epreg::writable(buffer);
  return epreg::for_each_file(
      paths, total, machine, [&](const std::string& path, epreg::Range share) {
        std::ifstream file(path, std::ios::binary);
        file.read(reinterpret_cast<char*>(out + share.begin), share.size() * epreg::kDouble);
        return !file.fail();
      });
}
