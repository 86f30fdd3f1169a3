//! The temporary folders in which solvers are unpacked.
//!
//! An installation holds a lock on its folder, and the system releases that lock however the process
//! ends. So a folder that is not locked was left by a killed installation, and can be removed.

use std::fs::File;
use std::io;
use std::path::Path;

use rustix::fs::{FlockOperation, flock};
use tempfile::TempDir;

const PREFIX: &str = ".tmp";

/// A locked temporary folder. Dropping it removes it.
pub struct Scratch {
    folder: TempDir,
    _lock: Option<File>,
}

/// Locks a folder. That fails if another process has the lock, or if the file system has no locks.
fn lock(folder: &Path, operation: FlockOperation) -> Option<File> {
    File::open(folder).ok().filter(|file| flock(file, operation).is_ok())
}

impl Scratch {
    pub fn new_in(directory: &Path) -> io::Result<Scratch> {
        std::fs::create_dir_all(directory)?;
        // This keeps `remove_abandoned` away between the making of the folder and its locking.
        let _directory = lock(directory, FlockOperation::LockExclusive);
        let folder = TempDir::with_prefix_in(PREFIX, directory)?;
        Ok(Scratch { _lock: lock(folder.path(), FlockOperation::LockExclusive), folder })
    }

    pub fn path(&self) -> &Path {
        self.folder.path()
    }

    /// Removes the scratch folders in `directory` that no installation uses, as far as it can.
    pub fn remove_abandoned(directory: &Path) {
        let _directory = lock(directory, FlockOperation::LockExclusive);
        for entry in directory.read_dir().into_iter().flatten().flatten() {
            if entry.file_name().to_string_lossy().starts_with(PREFIX)
                && lock(&entry.path(), FlockOperation::NonBlockingLockExclusive).is_some()
            {
                let _ = std::fs::remove_dir_all(entry.path());
            }
        }
    }
}
