//! The database's file, in the state folder.

use std::fs::{self, File, TryLockError};
use std::io;
use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use redb::backends::FileBackend;
use redb::{BackendError, Builder, Database, StorageBackend};

const DATABASE: &str = "jobs.redb";
const CACHE_BYTES: usize = 16 << 20;

/// A folder that no other source uses, for as long as this lives.
pub(super) struct Folder {
    path: PathBuf,
    _lock: File,
}

impl Folder {
    pub fn claim(path: &Path) -> Result<Self> {
        fs::create_dir_all(path)?;
        let lock = private_file(&path.join("lock"))?;
        match lock.try_lock() {
            Ok(()) => Ok(Self { path: path.to_owned(), _lock: lock }),
            Err(TryLockError::WouldBlock) => bail!("another source is using it"),
            Err(TryLockError::Error(error)) => Err(error.into()),
        }
    }

    /// A new database gets its name once `prepare` has run, so a kill never leaves half of one.
    pub fn open(&self, prepare: impl FnOnce(&Database) -> Result<()>) -> Result<Database> {
        let (path, draft) = (self.path.join(DATABASE), self.path.join("jobs.new"));
        if !path.try_exists()? {
            private_file(&draft)?.set_len(0)?;
            prepare(&database(&draft)?)?;
            fs::rename(&draft, &path)?;
            #[cfg(unix)]
            File::open(&self.path)?.sync_all()?;
        }
        database(&path)
    }
}

/// Jobs hold their users' data, so others may not read it.
fn private_file(path: &Path) -> io::Result<File> {
    let mut options = File::options();
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    options.read(true).write(true).create(true).truncate(false).open(path)
}

fn database(path: &Path) -> Result<Database> {
    let file = Dense(FileBackend::new(private_file(path)?));
    Ok(Builder::new().set_cache_size(CACHE_BYTES).create_with_backend(file)?)
}

/// A file without holes. A full disk then stops only its growth, and never a write within it,
/// such as those that opening it takes.
#[derive(Debug)]
struct Dense(FileBackend);

impl StorageBackend for Dense {
    fn set_len(&self, length: u64) -> Result<(), BackendError> {
        const STEP: u64 = 1 << 20;
        let before = self.0.len()?;
        // The length changes in one step, as the database knows only some lengths to be its own.
        self.0.set_len(length)?;
        let zeros = vec![0; length.saturating_sub(before).min(STEP) as usize];
        let fill = |at: u64| self.0.write(at, &zeros[..(length - at).min(STEP) as usize]);
        (before..length).step_by(STEP as usize).try_for_each(fill).inspect_err(|_| {
            let _ = self.0.set_len(before);
        })
    }

    fn len(&self) -> Result<u64, BackendError> {
        self.0.len()
    }

    fn read(&self, offset: u64, out: &mut [u8]) -> Result<(), BackendError> {
        self.0.read(offset, out)
    }

    fn write(&self, offset: u64, data: &[u8]) -> Result<(), BackendError> {
        self.0.write(offset, data)
    }

    fn sync_data(&self) -> Result<(), BackendError> {
        self.0.sync_data()
    }
}
