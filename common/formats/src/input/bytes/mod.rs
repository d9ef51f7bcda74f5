//! From bytes to text, within limits.

pub mod census;
pub mod encoding;
pub mod gzip;
pub mod text;
