//! Whether a file lies on a network file system, and whether its locks reach other machines.

use std::path::Path;

/// How a file may be shared between machines. The text names the file system.
#[derive(Debug, PartialEq, Eq)]
pub(super) enum Sharing {
    Local,
    Network(String),
    NetworkWithoutLocks(String),
}

/// What `statfs` says of FUSE, which may be local or not.
const FUSE: u32 = 0x6573_5546;
/// What it says of the network and cluster file systems.
const NETWORK: [(u32, &str); 14] = [
    (0x0000_6969, "nfs"),
    (0x0000_517b, "smb"),
    (0xfe53_4d42, "smb"),
    (0xff53_4d42, "cifs"),
    (0x0bd0_0bd0, "lustre"),
    (0x4750_4653, "gpfs"),
    (0x1983_0326, "beegfs"),
    (0xaad7_aaea, "panfs"),
    (0x00c3_6400, "ceph"),
    (0x5346_414f, "afs"),
    (0x6b41_4653, "afs"),
    (0x0102_1997, "9p"),
    (0x0116_1970, "gfs2"),
    (0x7461_636f, "ocfs2"),
];
const FUSE_WITH_LOCKS: [&str; 5] = ["glusterfs", "ceph-fuse", "juicefs", "mfs", "lizardfs"];
const FUSE_WITHOUT_LOCKS: [&str; 6] = ["sshfs", "rclone", "s3fs", "gcsfuse", "blobfuse", "davfs"];
/// The options with which NFS, SMB and Lustre keep locks on one machine, or have none.
const LOCAL_LOCKS: [&str; 6] = [
    "nolock",
    "local_lock=all",
    "local_lock=posix",
    "nobrl",
    "localflock",
    "noflock",
];

/// How `file` is shared. If it does not exist yet, the nearest folder that does decides.
pub(super) fn sharing(file: &Path) -> Sharing {
    let Some(path) = file.ancestors().find_map(|path| path.canonicalize().ok()) else {
        return Sharing::Local;
    };
    let table = || std::fs::read("/proc/self/mounts").unwrap_or_default();
    magic(&path).map_or(Sharing::Local, |magic| {
        judge(magic, &path, || String::from_utf8_lossy(&table()).into())
    })
}

#[cfg(target_os = "linux")]
fn magic(path: &Path) -> Option<u32> {
    Some(nix::sys::statfs::statfs(path).ok()?.filesystem_type().0 as u32)
}

#[cfg(not(target_os = "linux"))]
fn magic(_: &Path) -> Option<u32> {
    None
}

fn judge(magic: u32, path: &Path, table: impl FnOnce() -> String) -> Sharing {
    let network = NETWORK.iter().find(|(known, _)| *known == magic);
    if network.is_none() && magic != FUSE {
        return Sharing::Local;
    }
    let table = table();
    let (kind, options) = mount_of(path, &table).unwrap_or_default();
    let local_locks = options.split(',').find(|it| LOCAL_LOCKS.contains(it));
    match (network, local_locks, kind.trim_start_matches("fuse.")) {
        (Some((_, name)), None, _) => Sharing::Network((*name).into()),
        (Some((_, name)), Some(option), _) => {
            Sharing::NetworkWithoutLocks(format!("{name}, mounted with {option}"))
        }
        (None, _, name) if FUSE_WITH_LOCKS.contains(&name) => Sharing::Network(name.into()),
        (None, _, name) if FUSE_WITHOUT_LOCKS.contains(&name) => {
            Sharing::NetworkWithoutLocks(name.into())
        }
        (None, ..) => Sharing::Local,
    }
}

/// The type and the options of the innermost mount that holds `path`, the latest among equals.
fn mount_of<'a>(path: &Path, table: &'a str) -> Option<(&'a str, &'a str)> {
    let mounts = table.lines().filter_map(|line| {
        let mut fields = line.split(' ').skip(1);
        let point = fields.next()?.replace("\\040", " ");
        let mount = (fields.next()?, fields.next()?);
        path.starts_with(&point).then_some((point.len(), mount))
    });
    let innermost = mounts.max_by_key(|&(length, _)| length);
    innermost.map(|(_, mount)| mount)
}

#[cfg(test)]
mod tests {
    use super::*;

    const TABLE: &str = "\
/dev/sda1 / ext4 rw,relatime 0 0
auto.home /home autofs rw,indirect 0 0
files:/home /home nfs4 rw,vers=4.2,hard,local_lock=none 0 0
files:/old /home/old\\040data nfs rw,vers=3,nolock,local_lock=all 0 0
mds@tcp:/scratch /scratch lustre rw,localflock 0 0
/dev/sdb1 /media/stick fuseblk rw 0 0
";

    #[test]
    fn a_mount_is_judged_by_its_type_and_its_options() {
        let of = |magic, path: &str| judge(magic, Path::new(path), || TABLE.into());
        let unlocked = |kind: &str| Sharing::NetworkWithoutLocks(kind.into());
        assert_eq!(of(0xef53, "/homework"), Sharing::Local);
        assert_eq!(of(FUSE, "/media/stick/a"), Sharing::Local);
        assert_eq!(of(0x6969, "/home/old"), Sharing::Network("nfs".into()));
        assert_eq!(
            of(0x6969, "/home/old data/a"),
            unlocked("nfs, mounted with nolock")
        );
        assert_eq!(
            of(0x0bd0_0bd0, "/scratch/a"),
            unlocked("lustre, mounted with localflock")
        );
    }
}
