//! Keeps a trace on disk until its attempt has finished, as only that attempt's trace is wanted.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Seek, Write};

use anyhow::Context;
use dmkp_proto::v1;
use dmkp_rounds::message::Envelope;
use dmkp_rounds::network::Observer;
use prost::Message;

use crate::failure::Failure;

/// The form in which a trace is spooled, and in which the service sends it.
pub(super) async fn encode(messages: Vec<Envelope>) -> Vec<u8> {
    let encode = move || {
        let mut bytes = Vec::new();
        for envelope in messages {
            let written = v1::Envelope::from(&envelope).encode_length_delimited(&mut bytes);
            written.expect("a vector grows as needed");
        }
        bytes
    };
    tokio::task::spawn_blocking(encode).await.expect("encoding does not panic")
}

#[derive(Default)]
pub(super) struct Spool {
    /// With the attempt that it holds.
    file: Option<(u32, File)>,
}

impl Spool {
    pub fn append(&mut self, attempt: u32, bytes: &[u8]) -> Result<(), Failure> {
        let mut append = || match &mut self.file {
            Some((held, file)) if *held == attempt => file.write_all(bytes),
            stale => stale.insert((attempt, tempfile::tempfile()?)).1.write_all(bytes),
        };
        append().context("cannot keep the trace in a temporary file").map_err(Failure::Result)
    }

    /// Gives `observer` the messages of `attempt`.
    pub fn replay(self, attempt: u32, observer: &mut dyn Observer) -> Result<(), Failure> {
        let Some((_, mut file)) = self.file.filter(|(held, _)| *held == attempt) else {
            return Ok(());
        };
        let mut replay = || {
            file.rewind()?;
            let (mut reader, mut bytes) = (BufReader::new(&file), Vec::new());
            while !reader.fill_buf()?.is_empty() {
                read_delimited(&mut reader, &mut bytes)?;
                observer.message(&v1::Envelope::decode(bytes.as_slice())?.try_into()?);
            }
            anyhow::Ok(())
        };
        replay().context("cannot read the trace back").map_err(Failure::Result)
    }
}

fn read_delimited(reader: &mut impl BufRead, bytes: &mut Vec<u8>) -> io::Result<()> {
    bytes.clear();
    // The last byte of a varint is the one without its high bit.
    while bytes.last().is_none_or(|&byte| byte >= 0x80) {
        let mut byte = [0];
        reader.read_exact(&mut byte)?;
        bytes.extend(byte);
    }
    let length = prost::decode_length_delimiter(bytes.as_slice())?;
    bytes.clear();
    if reader.take(length as u64).read_to_end(bytes)? < length {
        return Err(io::ErrorKind::UnexpectedEof.into());
    }
    Ok(())
}
