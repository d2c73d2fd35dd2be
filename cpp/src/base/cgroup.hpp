// The limits that Linux's control groups put on this process, as under Docker, Slurm or systemd.
//
// Versions 1 and 2 are both read, from the process's own group up through all that it can see. This
// only parses files, which tests put under another `root`. Without a limit, each is infinite.
#pragma once

#include <string>

namespace graphopt::detail {

/// The bytes that are left. Cached files count as free, since the kernel drops them on demand.
double cgroup_memory_left(const std::string& root = "");

/// The CPU quota, in cores.
double cgroup_cores(const std::string& root = "");

/// The number after the word `key` in a file of the kernel's, or its first for an empty key.
double read_number(const std::string& path, const std::string& key, double otherwise);

}  // namespace graphopt::detail
