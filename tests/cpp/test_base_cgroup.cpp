#include <filesystem>
#include <fstream>

#include "base/cgroup.hpp"
#include "base/check.hpp"
#include "testing.hpp"

using namespace graphopt::detail;

/// Made-up files of the kernel's, in a folder that is removed afterwards.
class FakeRoot {
 public:
  FakeRoot(std::initializer_list<std::pair<const char*, const char*>> files)
      : folder_(std::filesystem::temp_directory_path() /
                message("cgroup-", std::random_device()())) {
    for (const auto& [name, text] : files) {
      std::filesystem::create_directories((folder_ / name).parent_path());
      std::ofstream(folder_ / name) << text;
    }
  }
  FakeRoot(const FakeRoot&) = delete;
  FakeRoot& operator=(const FakeRoot&) = delete;
  ~FakeRoot() { std::filesystem::remove_all(folder_); }

  double memory() const { return cgroup_memory_left(folder_.string()); }
  double cores() const { return cgroup_cores(folder_.string()); }

 private:
  std::filesystem::path folder_;
};

TEST(the_tightest_of_nested_v2_groups_counts) {
  const FakeRoot root{
      {"proc/self/cgroup", "0::/slurm/job:7/step\n"},
      {"proc/self/mountinfo",
       "22 1 8:1 / / rw - ext4 /dev/sda rw\n"
       "30 22 0:26 / /sys/fs/cgroup rw,nosuid shared:4 - cgroup2 cgroup2 rw,nsdelegate\n"},
      {"sys/fs/cgroup/slurm/memory.max", "9000\n"},
      {"sys/fs/cgroup/slurm/memory.current", "8000\n"},
      {"sys/fs/cgroup/slurm/memory.stat", "anon 7700\ninactive_file 200\nactive_file 100\n"},
      {"sys/fs/cgroup/slurm/cpu.max", "400000 100000\n"},
      {"sys/fs/cgroup/slurm/job:7/memory.max", "4000\n"},
      {"sys/fs/cgroup/slurm/job:7/memory.current", "1000\n"},
      {"sys/fs/cgroup/slurm/job:7/cpu.max", "150000 100000\n"},
      {"sys/fs/cgroup/slurm/job:7/step/memory.max", "max\n"},
      {"sys/fs/cgroup/slurm/job:7/step/cpu.max", "max 100000\n"},
      {"sys/fs/cgroup/other/memory.max", "1\n"}};
  CHECK(root.memory() == 1300);
  CHECK(root.cores() == 1.5);
}

TEST(a_v1_container_sees_its_own_group_at_the_top) {
  const FakeRoot root{
      {"proc/self/cgroup", "9:cpuset:/x\n5:memory:/docker/a\n3:cpu,cpuacct:/docker/a/b\n0::/\n"},
      {"proc/self/mountinfo",
       "1 0 0:1 /docker/a /cg\\040v1/memory ro - cgroup cgroup rw,memory\n"
       "2 0 0:2 /docker/a /cg\\040v1/cpu ro - cgroup cgroup rw,cpu,cpuacct\n"
       "3 0 0:1 /docker/ab /elsewhere ro - cgroup cgroup rw,memory\n"
       "4 0 0:3 / /unified ro - cgroup2 none rw\n"},
      {"cg v1/memory/memory.limit_in_bytes", "5000\n"},
      {"cg v1/memory/memory.usage_in_bytes", "3000\n"},
      {"cg v1/memory/memory.stat", "inactive_file 1\ntotal_inactive_file 500\n"},
      {"cg v1/cpu/cpu.cfs_quota_us", "-1\n"},
      {"cg v1/cpu/cpu.cfs_period_us", "100000\n"},
      {"cg v1/cpu/b/cpu.cfs_quota_us", "100000\n"},
      {"cg v1/cpu/b/cpu.cfs_period_us", "50000\n"},
      {"elsewhere/memory.limit_in_bytes", "1\n"}};
  CHECK(root.memory() == 2500);
  CHECK(root.cores() == 2);
}

TEST(a_full_group_leaves_nothing) {
  const FakeRoot root{{"proc/self/cgroup", "0::/\n"},
                      {"proc/self/mountinfo", "1 0 0:1 / /cg rw - cgroup2 none rw\n"},
                      {"cg/memory.max", "100\n"},
                      {"cg/memory.current", "120\n"}};
  CHECK(root.memory() == 0);
}

TEST(missing_or_unlimited_groups_set_no_limit) {
  const FakeRoot unlimited{
      {"proc/self/cgroup", "1:memory:/\nnonsense"},
      {"proc/self/mountinfo", "1 0 0:1 / /cg rw - cgroup none memory\n - cgroup"},
      {"cg/memory.limit_in_bytes", "9223372036854771712\n"}};
  CHECK(unlimited.memory() == kInfinity && unlimited.cores() == kInfinity);
  const FakeRoot empty{};
  CHECK(empty.memory() == kInfinity && empty.cores() == kInfinity);
}
