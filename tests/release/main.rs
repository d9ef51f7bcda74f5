//! What the first release, commit 555df66, offered must keep working.
//!
//! These tests use only what a user has. recorded/ holds what that release's programs wrote for
//! inputs/, and proto/ its .proto files. A failure here is mended in the product, not in those.

mod cluster;
mod exit_codes;
mod library;
mod options;
mod protos;
mod results;
mod support;
