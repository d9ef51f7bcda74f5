//! xlsx, OpenDocument and Excel 97.

mod choice;
mod ods;
mod package;
mod sheets;
mod xls;
mod xlsx;

pub use self::choice::read;
