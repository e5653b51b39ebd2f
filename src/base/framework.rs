//! How a framework calls a handler, and what it runs around it.

use super::handler::Platform;
use serde::Serialize;
use std::path::PathBuf;
use ts_rs::TS;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, TS)]
#[serde(rename_all = "kebab-case")]
pub enum Framework {
    Next,
    Sveltekit,
    /// Nuxt's server, or Nitro by itself.
    Nitro,
    Astro,
    /// React Router as a framework, and Remix.
    ReactRouter,
    TanstackStart,
    Supabase,
}

/// What a handler is to its framework.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, TS)]
#[serde(rename_all = "kebab-case")]
pub enum EntryKind {
    /// It answers a request by itself.
    Endpoint,
    /// A Next.js route in `pages/api`.
    PagesApi,
    /// It gives a page its data.
    Loader,
    /// It takes a page's form.
    Action,
    /// The browser calls it with arguments, as if it were local.
    ServerFunction,
    /// A component that is rendered on the server.
    Page,
    Middleware,
    Plugin,
    Task,
}

/// When a framework calls one of the user's functions.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, TS)]
#[serde(rename_all = "kebab-case")]
pub enum FunctionRole {
    /// Once, before the first request.
    Setup,
    /// The platform calls it, and it hands the request to the framework.
    Server,
    /// Before or around the handler, for each request.
    Middleware,
    /// It makes the handler, which is written inside it.
    Owner,
    Handler,
}

/// One of the user's functions that a framework calls.
#[derive(Clone, Debug, PartialEq, Serialize, TS)]
pub struct EntryFunction {
    pub role: FunctionRole,
    pub file: PathBuf,
    /// The export or top-level variable that holds it, with dots for a nested one. Empty if there is none.
    pub name: String,
    /// The byte at which it starts, for a function that no such name leads to.
    pub offset: Option<u32>,
}

impl EntryFunction {
    pub fn new(role: FunctionRole, file: impl Into<PathBuf>, name: &str) -> Self {
        Self { role, file: file.into(), name: name.into(), offset: None }
    }
}

/// The newest release of a package that a project may have.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, TS)]
pub struct Version {
    pub major: u32,
    pub minor: u32,
}

impl Version {
    pub const LATEST: Self = Self::new(u32::MAX, u32::MAX);

    pub const fn new(major: u32, minor: u32) -> Self {
        Self { major, minor }
    }
}

/// Where a framework's application runs.
#[derive(Clone, Debug, PartialEq, Serialize, TS)]
#[serde(rename_all = "camelCase")]
pub struct Deployment {
    pub platform: Platform,
    /// Whether nothing in the repository names a platform, so that any keep-alive API may work.
    pub is_assumed: bool,
    /// The release of the package that fits the framework to the platform.
    pub adapter: Version,
    /// Whether it runs in the platform's edge runtime.
    pub is_edge: bool,
    /// Whether the adapter makes an `(event, context)` function for Netlify.
    pub is_lambda_style: bool,
}

impl Deployment {
    pub fn on(platform: Platform) -> Self {
        Self { platform, is_assumed: false, adapter: Version::LATEST, is_edge: false, is_lambda_style: false }
    }
}

/// A handler's place in a framework's application.
#[derive(Clone, Debug, PartialEq, Serialize, TS)]
pub struct FrameworkEntry {
    pub name: Framework,
    pub version: Version,
    pub kind: EntryKind,
    pub deployment: Deployment,
    /// The handler's own function and those that run with it, outermost first.
    pub functions: Vec<EntryFunction>,
    /// The parts of the framework's configuration that the code can read, such as Nuxt's `runtimeConfig`.
    #[ts(type = "any")]
    pub settings: serde_json::Value,
}

impl FrameworkEntry {
    /// Whether it is in Next.js's Pages Router, which is older than server components and `after`.
    pub fn is_pages_router(&self) -> bool {
        self.name == Framework::Next && matches!(self.kind, EntryKind::PagesApi | EntryKind::Loader)
    }
}
