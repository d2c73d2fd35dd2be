#include "base/cgroup.hpp"

#include <algorithm>
#include <fstream>
#include <optional>
#include <vector>

#include "base/check.hpp"

namespace graphopt::detail {
namespace {

struct ControlGroup {
  std::string folder;
  bool is_v2;
};

bool lists(const std::string& commas, const std::string& item) {
  return ("," + commas + ",").find("," + item + ",") != std::string::npos;
}

/// From lines such as "4:cpu,cpuacct:/slurm/job_7", or "0::/user.slice" in version 2.
std::optional<std::string> own_group(const std::string& root, const std::string& controller) {
  std::ifstream file(root + "/proc/self/cgroup");
  std::string number;
  std::string controllers;
  std::string path;
  while (std::getline(file, number, ':') && std::getline(file, controllers, ':') &&
         std::getline(file, path)) {
    if (lists(controllers, controller)) return path;
  }
  return {};
}

/// The table of mounts writes a space or a backslash as a backslash and three octal digits.
std::string unescaped(std::string path) {
  for (std::size_t at = 0; (at = path.find('\\', at)) != std::string::npos; ++at) {
    const long code = std::strtol(path.substr(at + 1, 3).c_str(), nullptr, 8);
    path.replace(at, 4, 1, static_cast<char>(code));
  }
  return path;
}

std::vector<ControlGroup> groups_of(const std::string& root, const std::string& controller) {
  std::vector<ControlGroup> groups;
  std::ifstream mounts(root + "/proc/self/mountinfo");
  for (std::string line; std::getline(mounts, line);) {
    // "36 25 0:31 <top group> <mount point> <options>... - <type> <source> <controllers>"
    const std::size_t dash = line.find(" - cgroup");
    if (dash == std::string::npos) continue;
    std::string unused, top, point, type, controllers;
    std::istringstream(line) >> unused >> unused >> unused >> top >> point;
    std::istringstream(line.substr(dash + 3)) >> type >> unused >> controllers;
    const bool is_v2 = type == "cgroup2";
    const std::optional<std::string> own = own_group(root, is_v2 ? "" : controller);
    if (!own || own->rfind('/', 0) != 0 || !(is_v2 || lists(controllers, controller))) continue;
    // A container may mount its own group as the top, while the process knows it by the host's
    // name.
    top = top == "/" ? "" : unescaped(top);
    if ((*own + "/").rfind(top + "/", 0) != 0) continue;
    for (std::string below = own->substr(top.size());; below.erase(below.rfind('/'))) {
      groups.push_back({message(root, unescaped(point), below, "/"), is_v2});
      if (below.empty()) break;
    }
  }
  return groups;
}

}  // namespace

double read_number(const std::string& path, const std::string& key, double otherwise) {
  std::ifstream file(path);
  std::string word;
  while (!key.empty() && file >> word && word != key) {
  }
  double number = 0;
  return file >> number ? number : otherwise;
}

double cgroup_memory_left(const std::string& root) {
  double left = kInfinity;
  for (const auto& [folder, is_v2] : groups_of(root, "memory")) {
    const double limit =
        read_number(folder + (is_v2 ? "memory.max" : "memory.limit_in_bytes"), "", kInfinity);
    if (limit > 1e18) continue;  // version 1 writes "no limit" as nearly 2^63
    double used = read_number(folder + (is_v2 ? "memory.current" : "memory.usage_in_bytes"), "", 0);
    for (const char* cache : {"active_file", "inactive_file"}) {
      used -= read_number(folder + "memory.stat", message(is_v2 ? "" : "total_", cache), 0);
    }
    left = std::min(left, std::clamp(limit - used, 0.0, limit));
  }
  return left;
}

double cgroup_cores(const std::string& root) {
  double cores = kInfinity;
  for (const auto& [folder, is_v2] : groups_of(root, "cpu")) {
    double quota = 0;
    double period = 0;
    if (is_v2) {
      std::ifstream(folder + "cpu.max") >> quota >> period;
    } else {
      quota = read_number(folder + "cpu.cfs_quota_us", "", 0);
      period = read_number(folder + "cpu.cfs_period_us", "", 0);
    }
    if (quota > 0 && period > 0) cores = std::min(cores, quota / period);
  }
  return cores;
}

}  // namespace graphopt::detail
