//! Keeps messages well below gRPC's limit of 4 MiB.

use std::iter;

/// A chunk is closed once it has so many bytes.
pub(super) const CHUNK_BYTES: usize = 1 << 20;

/// Cuts `entries` into lists of about [`CHUNK_BYTES`], each when it is asked for.
pub(super) fn in_chunks<T>(
    mut entries: impl Iterator<Item = T>,
    bytes_of: impl Fn(&T) -> usize,
) -> impl Iterator<Item = Vec<T>> {
    iter::from_fn(move || {
        let (mut chunk, mut bytes) = (Vec::new(), 0);
        while bytes < CHUNK_BYTES
            && let Some(entry) = entries.next()
        {
            // The rest is for the entry's tag, length and numbers.
            bytes += bytes_of(&entry) + 20;
            chunk.push(entry);
        }
        (!chunk.is_empty()).then_some(chunk)
    })
}
