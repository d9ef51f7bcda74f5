//! How this program was called. Inside an interpreter the system's answer is about the
//! interpreter, which then says what to assume.

use std::env;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

static WORDS: OnceLock<Vec<OsString>> = OnceLock::new();
static FOLDER: OnceLock<PathBuf> = OnceLock::new();

/// The program and its arguments.
pub fn words() -> &'static [OsString] {
    WORDS.get_or_init(|| env::args_os().collect())
}

pub fn is_called(name: &str) -> bool {
    words().first().and_then(|program| Path::new(program).file_stem()).is_some_and(|it| it == name)
}

/// Where the programs are installed.
pub fn folder() -> Option<PathBuf> {
    FOLDER.get().cloned().or_else(|| Some(env::current_exe().ok()?.parent()?.to_owned()))
}

/// Only the first call counts.
pub fn assume_words(words: Vec<OsString>) {
    let _ = WORDS.set(words);
}

/// Only the first call counts.
pub fn assume_folder(folder: PathBuf) {
    let _ = FOLDER.set(folder);
}
