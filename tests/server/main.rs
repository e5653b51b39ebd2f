//! `pgraph serve` and `pgraph runtime`, with real Node on loopback.

#[path = "../support/mod.rs"]
mod support;

mod archives;
mod awaiting;
mod bundles;
mod drain;
#[cfg(target_os = "linux")]
mod lambda;
#[cfg(unix)]
mod process;
mod property;
mod server;
mod soak;
mod stock_contract;
mod wire;
