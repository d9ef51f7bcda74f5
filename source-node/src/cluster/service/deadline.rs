//! A call's deadline, from its `grpc-timeout` header.

use std::time::Duration;

use tokio::time::{Instant, sleep_until};
use tonic::Status;
use tonic::metadata::MetadataMap;

/// A job stops this share of the call's time early, so that its packing arrives in time.
const MARGIN_SHARE: f64 = 0.2;
const MAX_MARGIN: Duration = Duration::from_secs(5);

#[derive(Clone, Copy)]
pub(super) struct Deadline(Option<(Instant, Duration)>);

impl Deadline {
    pub fn of(headers: &MetadataMap) -> Result<Self, Status> {
        let Some(header) = headers.get("grpc-timeout") else { return Ok(Self(None)) };
        let timeout = (header.to_str().ok().and_then(timeout))
            .ok_or_else(|| Status::invalid_argument("the grpc-timeout is malformed"))?;
        Ok(Self(Instant::now().checked_add(timeout).map(|end| (end, timeout))))
    }

    /// Gives `work` up at the deadline.
    pub async fn bound<T>(
        self,
        work: impl Future<Output = Result<T, Status>>,
    ) -> Result<T, Status> {
        let Some((end, _)) = self.0 else { return work.await };
        tokio::time::timeout_at(end, work).await.unwrap_or_else(|_| Err(Self::passed()))
    }

    pub fn passed() -> Status {
        Status::deadline_exceeded("the call's deadline came before its result")
    }

    /// Ends when it is time for a job to stop.
    pub async fn nears(self) {
        match self.0 {
            Some((end, all)) => sleep_until(end - all.mul_f64(MARGIN_SHARE).min(MAX_MARGIN)).await,
            None => std::future::pending().await,
        }
    }
}

/// Up to eight digits, and a unit.
fn timeout(text: &str) -> Option<Duration> {
    let (digits, unit) = text.split_at_checked(text.len().checked_sub(1)?)?;
    let count: u64 = digits.parse().ok().filter(|_| digits.len() <= 8)?;
    Some(match unit {
        "H" => Duration::from_secs(3600 * count),
        "M" => Duration::from_secs(60 * count),
        "S" => Duration::from_secs(count),
        "m" => Duration::from_millis(count),
        "u" => Duration::from_micros(count),
        "n" => Duration::from_nanos(count),
        _ => return None,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn timeouts_are_read_in_every_unit() {
        for text in ["3H", "180M", "10800S", "10800000m"] {
            assert_eq!(timeout(text), Some(Duration::from_secs(10_800)));
        }
        assert_eq!([timeout("2u"), timeout("2000n")], [Some(Duration::from_micros(2)); 2]);
        assert_eq!(["", "S", "5", "5s", "-5S", "123456789S"].map(timeout), [None; 6]);
    }
}
