//! Lists without a header whose lines have words, such as `sleeping bag: 0.9 kg`.

mod line;
mod list;
mod margins;

pub use self::list::{read, shape};
pub use self::margins::misfit;
