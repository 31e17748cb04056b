//! The memory limits of Linux's control groups, as containers and job schedulers set them.
//!
//! A limit may stand on any ancestor of the process's own group: Slurm puts it on the job, and the
//! process in a step below that. sysinfo reads only the root.

use std::fs::read_to_string;
use std::path::Path;

use super::address_space::number_after;

/// Where one version of the interface keeps its figures.
struct Version {
    folder: &'static str,
    limit: &'static str,
    /// The line of `memory.stat` for what the kernel cannot reclaim. Cached files are not part of it.
    used: &'static str,
}

const UNIFIED: Version = Version { folder: "", limit: "memory.max", used: "anon " };
const LEGACY: Version =
    Version { folder: "memory", limit: "memory.limit_in_bytes", used: "total_rss " };

/// The bytes left under the tightest limit, if there is one.
pub(super) fn room() -> Option<u64> {
    room_in(Path::new("/sys/fs/cgroup"), &read_to_string("/proc/self/cgroup").ok()?)
}

/// `memberships` has lines of the form `id:controllers:path`.
fn room_in(mount: &Path, memberships: &str) -> Option<u64> {
    let room = |line: &str| {
        let (controllers, path) = line.split_once(':')?.1.split_once(':')?;
        let version = match controllers {
            "" => UNIFIED,
            _ if controllers.split(',').any(|name| name == "memory") => LEGACY,
            _ => return None,
        };
        let groups = Path::new(path.trim_start_matches('/')).ancestors();
        groups.filter_map(|group| version.room_of(&mount.join(version.folder).join(group))).min()
    };
    memberships.lines().filter_map(room).min()
}

impl Version {
    fn room_of(&self, group: &Path) -> Option<u64> {
        let limit: u64 = read_to_string(group.join(self.limit)).ok()?.trim().parse().ok()?;
        let statistics = read_to_string(group.join("memory.stat")).unwrap_or_default();
        Some(limit.saturating_sub(number_after(self.used, &statistics).unwrap_or(0)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn room_with(memberships: &str, files: &[(&str, &str)]) -> Option<u64> {
        let mount = tempfile::tempdir().unwrap();
        for (name, text) in files {
            let path = mount.path().join(name);
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, text).unwrap();
        }
        room_in(mount.path(), memberships)
    }

    #[test]
    fn a_limit_on_an_ancestor_counts_and_cached_files_do_not() {
        let files = [
            ("slurm/memory.max", "9000\n"),
            ("slurm/job/memory.max", "1000\n"),
            ("slurm/job/memory.stat", "anon_thp 7\nanon 300\nfile 600\n"),
            ("slurm/job/step/memory.max", "max\n"),
        ];
        assert_eq!(room_with("0::/slurm/job/step\n", &files), Some(700));
        assert_eq!(room_with("0::/other\n", &files), None);
    }

    #[test]
    fn a_container_sees_its_own_group_at_the_root_of_the_legacy_mount() {
        let files = [
            ("memory/memory.limit_in_bytes", "1000\n"),
            ("memory/memory.stat", "rss 1\ntotal_rss 100\n"),
        ];
        assert_eq!(room_with("5:cpu,cpuacct:/a\n4:memory:/docker/id\n0::/\n", &files), Some(900));
    }
}
