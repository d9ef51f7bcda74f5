//! Where bytes go: a file that appears whole or not at all, or a stream.

use std::fs::{self, File};
use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use anyhow::anyhow;
use tempfile::TempPath;

use crate::failure::Failure;

/// Temporary files, for a signal to remove: exiting runs no destructors.
static UNFINISHED: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

fn unfinished() -> MutexGuard<'static, Vec<PathBuf>> {
    UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Removes every temporary file. No other is made or put in place while the guard lives.
pub fn remove_unfinished() -> impl Sized {
    let paths = unfinished();
    for path in paths.iter() {
        let _ = fs::remove_file(path);
    }
    paths
}

pub type Writer = BufWriter<Box<dyn Write + Send>>;

/// Dropping it leaves an existing file untouched.
pub struct Destination {
    name: String,
    writer: Writer,
    replacement: Option<Replacement>,
    error: Option<io::Error>,
}

struct Replacement {
    file: File,
    temporary: TempPath,
    target: PathBuf,
}

impl Destination {
    /// No path, or `-`, is standard output.
    pub fn open(path: Option<&Path>) -> Result<Self, Failure> {
        let Some(path) = path.filter(|&path| path != "-") else {
            return Ok(Self::new("standard output".into(), io::stdout(), None));
        };
        let name = path.display().to_string();
        let opened = if is_stream(path) {
            File::options().append(true).open(path).map(|file| (file, None))
        } else {
            Replacement::of(path).and_then(|new| Ok((new.file.try_clone()?, Some(new))))
        };
        let (file, replacement) = opened.map_err(|error| cannot_write(&name, &error))?;
        Ok(Self::new(name, file, replacement))
    }

    pub fn write_whole(
        path: Option<&Path>,
        write: impl FnOnce(&mut Writer) -> io::Result<()>,
    ) -> Result<(), Failure> {
        let mut destination = Self::open(path)?;
        destination.write(write);
        destination.finish()
    }

    fn new(
        name: String,
        to: impl Write + Send + 'static,
        replacement: Option<Replacement>,
    ) -> Self {
        let writer = BufWriter::with_capacity(1 << 16, Box::new(to) as Box<dyn Write + Send>);
        Self { name, writer, replacement, error: None }
    }

    /// Does nothing after an error, which [`finish`](Self::finish) reports.
    pub fn write(&mut self, write: impl FnOnce(&mut Writer) -> io::Result<()>) {
        if self.error.is_none() {
            self.error = write(&mut self.writer).err();
        }
    }

    pub fn finish(mut self) -> Result<(), Failure> {
        self.write(Write::flush);
        drop(self.writer.into_parts());
        let finished = match self.error {
            // The reader has seen enough, as `head` does.
            Some(error) if error.kind() == ErrorKind::BrokenPipe => Ok(()),
            Some(error) => Err(error),
            None => self.replacement.map_or(Ok(()), Replacement::put_in_place),
        };
        finished.map_err(|error| cannot_write(&self.name, &error))
    }
}

fn cannot_write(name: &str, error: &io::Error) -> Failure {
    Failure::Result(anyhow!("cannot write {name}: {error}"))
}

/// Devices, pipes and the names of open descriptors are written to, never replaced.
pub fn is_stream(path: &Path) -> bool {
    ["/dev/stdout", "/dev/stderr", "/dev/fd", "/proc"].iter().any(|name| path.starts_with(name))
        || fs::metadata(path).is_ok_and(|metadata| !metadata.is_file())
}

/// The file that writing to `path` would change, with links followed.
pub fn resolve(path: &Path) -> io::Result<PathBuf> {
    fs::canonicalize(path).or_else(|missing| {
        let path = std::path::absolute(path)?;
        let (folder, name) = path.parent().zip(path.file_name()).ok_or(missing)?;
        Ok(fs::canonicalize(folder)?.join(name))
    })
}

impl Replacement {
    fn of(path: &Path) -> io::Result<Self> {
        let target = resolve(path)?;
        let permissions = fs::metadata(&target).ok().map(|metadata| metadata.permissions());
        if permissions.as_ref().is_some_and(fs::Permissions::readonly) {
            return Err(io::Error::new(ErrorKind::PermissionDenied, "it is read-only"));
        }
        let mut unfinished = unfinished();
        // Unlike the crate's own files, these get the permissions of any new file.
        let (file, temporary) = tempfile::Builder::new()
            .prefix(".dmkp-")
            .make_in(target.parent().unwrap_or(&target), |path| File::create_new(path))?
            .into_parts();
        unfinished.push(temporary.to_path_buf());
        if let Some(permissions) = permissions {
            file.set_permissions(permissions)?;
        }
        Ok(Self { file, temporary, target })
    }

    fn put_in_place(self) -> io::Result<()> {
        self.file.sync_data()?;
        let _not_while_exiting = unfinished();
        self.temporary.persist(self.target).map_err(|failure| failure.error)
    }
}
