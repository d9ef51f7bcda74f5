//! gzip, unpacked as it is read and within limits.

use std::cell::Cell;
use std::io::{self, Read};
use std::rc::Rc;

use flate2::read::MultiGzDecoder;

const MAX_BYTES: u64 = 1 << 30;
/// Lists pack to about a tenth.
const MAX_RATIO: u64 = 200;
/// So much may unpack from any size, since equal rows pack to next to nothing.
const FREE_BYTES: u64 = 16 << 20;

struct Counted<R>(R, Rc<Cell<u64>>);

impl<R: Read> Read for Counted<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer).inspect(|&read| self.1.set(self.1.get() + read as u64))
    }
}

pub struct Unpacked<R> {
    decoder: MultiGzDecoder<Counted<R>>,
    packed: Rc<Cell<u64>>,
    unpacked: u64,
}

impl<R: Read> Unpacked<R> {
    pub fn new(source: R) -> Self {
        let packed = Rc::default();
        Self {
            decoder: MultiGzDecoder::new(Counted(source, Rc::clone(&packed))),
            packed,
            unpacked: 0,
        }
    }
}

impl<R: Read> Read for Unpacked<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let damaged =
            |error| io::Error::other(format!("its gzip is damaged or cut short ({error})"));
        let read = self.decoder.read(buffer).map_err(damaged)?;
        self.unpacked += read as u64;
        let limit = match self.unpacked {
            bytes if bytes > MAX_BYTES => "1 GiB",
            bytes if bytes > FREE_BYTES.max(MAX_RATIO * self.packed.get()) => "200 times its size",
            _ => return Ok(read),
        };
        Err(io::Error::other(format!(
            "it unpacks to more than the limit of {limit}; unpack it first"
        )))
    }
}
