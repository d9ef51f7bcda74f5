//! Keeps detached jobs, their best packings so far and their results, in a redb database.
//!
//! Uploads and answers are stored as the API's messages. Every change is one transaction, which is
//! on the disk when its call returns. All calls block.

mod file;
mod record;

use std::path::Path;
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use dmkp_proto::v1;
use prost::Message;
use redb::backends::InMemoryBackend;
use redb::{
    Builder, Database, ReadTransaction, ReadableDatabase, ReadableTable, TableDefinition,
    WriteTransaction,
};

use self::file::Folder;
pub use self::record::{JobFailure, Record};

/// Raise it when an earlier release would misread what is stored.
const FORMAT: u64 = 1;
const FORMAT_KEY: &str = "format";
const LAST_JOB_KEY: &str = "last_job";

const META: TableDefinition<&str, u64> = TableDefinition::new("meta");
const JOBS: TableDefinition<u64, &[u8]> = TableDefinition::new("jobs");
/// By job and position.
type Messages = TableDefinition<'static, (u64, u32), &'static [u8]>;
const UPLOADS: Messages = TableDefinition::new("uploads");
const ANSWERS: Messages = TableDefinition::new("answers");

/// A job's result, or why it has none.
pub type Ending = Result<Vec<v1::SolveResponse>, JobFailure>;

enum Place {
    Disk(Folder),
    Memory { max_bytes: u64 },
}

pub struct Store {
    place: Place,
    /// `None` after an error of the disk, from which redb recovers only by opening it again.
    database: Option<Database>,
    last_job: u64,
    /// How long a job stays after its end.
    keep: Duration,
}

impl Store {
    pub fn open(folder: &Path, keep: Duration) -> Result<Self> {
        let place = Place::Disk(Folder::claim(folder)?);
        let mut store = Self { place, database: None, last_job: 0, keep };
        store.last_job = store.read(|read| {
            let meta = read.open_table(META)?;
            let number = |key| anyhow::Ok(meta.get(key)?.context("it is no job store")?.value());
            let format = number(FORMAT_KEY)?;
            ensure!(format == FORMAT, "it has format {format}, and this release reads {FORMAT}");
            number(LAST_JOB_KEY)
        })?;
        Ok(store)
    }

    /// It takes no more jobs once it holds `max_bytes`.
    pub fn in_memory(max_bytes: u64, keep: Duration) -> Result<Self> {
        let database =
            Builder::new().set_cache_size(1 << 20).create_with_backend(InMemoryBackend::new())?;
        prepare(&database)?;
        Ok(Self { place: Place::Memory { max_bytes }, database: Some(database), last_job: 0, keep })
    }

    pub fn is_durable(&self) -> bool {
        matches!(self.place, Place::Disk(_))
    }

    /// A number for a job that is not kept.
    pub fn number(&mut self) -> Result<u64> {
        if self.is_durable() {
            return self.number_with(|_, _| Ok(()));
        }
        self.last_job += 1;
        Ok(self.last_job)
    }

    /// Keeps a job, whose `upload` is its encoded parts, and gives its number.
    pub fn add(&mut self, owner: Vec<u8>, upload: &[Vec<u8>]) -> Result<u64> {
        let bytes = upload.iter().map(|part| part.len() as u64).sum();
        if let Place::Memory { max_bytes } = self.place {
            let held: u64 = self.records()?.iter().map(|(_, record)| record.bytes).sum();
            ensure!(
                held + bytes <= max_bytes,
                "kept jobs fill --max-queue-bytes; give the source --state, or lower --keep-results"
            );
        }
        let upload_parts = upload.len() as u32;
        let record = Record { owner, upload_parts, bytes, ..Record::default() };
        self.number_with(|write, job| {
            write.open_table(JOBS)?.insert(job, &*record.encode_to_vec())?;
            replace(write, UPLOADS, job, upload.iter())
        })
    }

    fn number_with(
        &mut self,
        also: impl FnOnce(&WriteTransaction, u64) -> Result<()>,
    ) -> Result<u64> {
        // Also if the write fails, as it may have reached the disk all the same.
        self.last_job += 1;
        let job = self.last_job;
        self.write(|write| {
            write.open_table(META)?.insert(LAST_JOB_KEY, job)?;
            also(write, job)
        })?;
        Ok(job)
    }

    pub fn save_best(&mut self, job: u64, answer: &[v1::SolveResponse]) -> Result<()> {
        self.write(|write| replace(write, ANSWERS, job, answer.iter().map(Message::encode_to_vec)))
    }

    pub fn end(&mut self, job: u64, ending: &Ending) -> Result<()> {
        let answer = ending.as_deref().unwrap_or_default();
        self.write(|write| {
            let mut jobs = write.open_table(JOBS)?;
            let mut record = Record::decode(jobs.get(job)?.context("no such job")?.value())?;
            record.ended_at = Some(record::now());
            record.failure = ending.as_ref().err().cloned();
            record.bytes += answer.iter().map(|event| event.encoded_len() as u64).sum::<u64>();
            jobs.insert(job, &*record.encode_to_vec())?;
            replace(write, ANSWERS, job, answer.iter().map(Message::encode_to_vec))
        })
    }

    /// Removes the jobs that have been kept for long enough.
    pub fn sweep(&mut self) -> Result<()> {
        let mut expired = self.records()?;
        expired.retain(|(_, record)| record.has_expired(self.keep));
        if expired.is_empty() {
            return Ok(());
        }
        self.write(|write| {
            for (job, _) in expired {
                write.open_table(JOBS)?.remove(job)?;
                for table in [UPLOADS, ANSWERS] {
                    replace(write, table, job, std::iter::empty::<&[u8]>())?;
                }
            }
            Ok(())
        })
    }

    /// In the order of their numbers.
    pub fn records(&mut self) -> Result<Vec<(u64, Record)>> {
        self.read(|read| {
            let mut records = Vec::new();
            for entry in read.open_table(JOBS)?.iter()? {
                let (job, record) = entry?;
                records.push((job.value(), Record::decode(record.value())?));
            }
            Ok(records)
        })
    }

    pub fn record(&mut self, job: u64) -> Result<Option<Record>> {
        let record = self.read(|read| {
            let found = read.open_table(JOBS)?.get_owned(job)?;
            Ok(found.map(|record| Record::decode(record.value())).transpose()?)
        })?;
        Ok(record.filter(|record| !record.has_expired(self.keep)))
    }

    pub fn upload_part(&mut self, job: u64, at: u32) -> Result<v1::SolveRequest> {
        self.read(|read| {
            let part = read.open_table(UPLOADS)?.get_owned((job, at))?;
            Ok(Message::decode(part.context("the job is no longer kept")?.value())?)
        })
    }

    /// Empty if it has none.
    pub fn answer(&mut self, job: u64) -> Result<Vec<v1::SolveResponse>> {
        self.read(|read| {
            let mut answer = Vec::new();
            for entry in read.open_table(ANSWERS)?.range((job, 0)..=(job, u32::MAX))? {
                answer.push(Message::decode(entry?.1.value())?);
            }
            Ok(answer)
        })
    }

    fn read<T>(&mut self, query: impl FnOnce(&ReadTransaction) -> Result<T>) -> Result<T> {
        self.with_database(|database| query(&database.begin_read()?))
    }

    fn write(&mut self, change: impl FnOnce(&WriteTransaction) -> Result<()>) -> Result<()> {
        self.with_database(|database| commit(database, change))
    }

    fn with_database<T>(&mut self, work: impl FnOnce(&Database) -> Result<T>) -> Result<T> {
        let database = match (self.database.take(), &self.place) {
            (Some(database), _) => database,
            (None, Place::Disk(folder)) => folder.open(prepare)?,
            (None, Place::Memory { .. }) => anyhow::bail!("the store is lost"),
        };
        let result = work(&database);
        self.database = Some(database).filter(|_| result.is_ok() || !self.is_durable());
        result
    }
}

fn commit(database: &Database, change: impl FnOnce(&WriteTransaction) -> Result<()>) -> Result<()> {
    let mut write = database.begin_write()?;
    // Otherwise the start after a kill reads the whole file.
    write.set_quick_repair(true);
    change(&write)?;
    Ok(write.commit()?)
}

fn prepare(database: &Database) -> Result<()> {
    commit(database, |write| {
        let mut meta = write.open_table(META)?;
        meta.insert(FORMAT_KEY, FORMAT)?;
        meta.insert(LAST_JOB_KEY, 0)?;
        write.open_table(JOBS)?;
        write.open_table(UPLOADS)?;
        write.open_table(ANSWERS)?;
        Ok(())
    })
}

fn replace(
    write: &WriteTransaction,
    table: Messages,
    job: u64,
    messages: impl Iterator<Item = impl AsRef<[u8]>>,
) -> Result<()> {
    let mut table = write.open_table(table)?;
    let mut at = 0;
    while table.remove((job, at))?.is_some() {
        at += 1;
    }
    for (message, at) in messages.zip(0..) {
        table.insert((job, at), message.as_ref())?;
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    const DAY: Duration = Duration::from_secs(86_400);

    fn refusal(folder: &Path) -> String {
        Store::open(folder, DAY).err().unwrap().to_string()
    }

    #[test]
    fn a_folder_in_use_or_of_a_later_format_is_refused() {
        let folder = tempfile::tempdir().unwrap();
        let mut store = Store::open(folder.path(), DAY).unwrap();
        assert_eq!(refusal(folder.path()), "another source is using it");
        store.write(|write| Ok(write.open_table(META)?.insert(FORMAT_KEY, 2).map(drop)?)).unwrap();
        drop(store);
        assert_eq!(refusal(folder.path()), "it has format 2, and this release reads 1");
    }

    #[test]
    fn a_sweep_frees_ended_jobs_alone_and_their_numbers_stay_taken() {
        let (mut store, upload) = (Store::in_memory(25, Duration::ZERO).unwrap(), [vec![0; 10]]);
        assert_eq!([(); 2].map(|()| store.add(Vec::new(), &upload).unwrap()), [1, 2]);
        assert!(store.add(Vec::new(), &upload).is_err());
        store.end(2, &Ok(vec![v1::SolveResponse::default()])).unwrap();
        store.sweep().unwrap();
        assert!(store.record(1).unwrap().is_some() && store.answer(2).unwrap().is_empty());
        assert_eq!(store.add(Vec::new(), &upload).unwrap(), 3);
    }
}
