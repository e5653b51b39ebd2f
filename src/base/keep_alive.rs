//! The functions that keep an invocation alive after its response, and which of them work for a handler.

use super::framework::{EntryKind, Framework, FrameworkEntry, Version};
use super::handler::{Handler, Platform};
use serde::{Deserialize, Serialize};
use ts_rs::TS;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, TS, clap::ValueEnum)]
#[serde(rename_all = "kebab-case")]
pub enum KeepAlive {
    /// `waitUntil` from `@vercel/functions`.
    VercelFunctions,
    /// `waitUntil` from `cloudflare:workers`.
    CloudflareWorkers,
    /// The third parameter of a Worker's method, and the context of a Pages Function.
    CloudflareContext,
    /// The second parameter of a Netlify function.
    NetlifyContext,
    NetlifyGlobal,
    EdgeRuntime,
    NextAfter,
    /// The second parameter of Next.js's middleware.
    NextEvent,
    OpenNextContext,
    /// SvelteKit's `platform.context`.
    PlatformContext,
    /// SvelteKit's `platform.ctx`.
    PlatformCtx,
    /// Nitro's `event.waitUntil`.
    NitroEvent,
    /// Astro's `locals.runtime.ctx`.
    AstroRuntime,
    /// What an adapter adds for its own platform to Nitro's `event.context`, Astro's `locals` or a loader's `context`.
    AdapterContext,
}

/// How code reaches a keep-alive function.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Access {
    /// `name` is imported, and `member` follows it: nothing, or `().ctx.waitUntil`.
    Import { name: &'static str, from: &'static str, member: &'static str },
    /// An expression that works in any module.
    Global(&'static str),
    /// `waitUntil` of the handler's context parameter.
    Parameter,
    /// It is reached through an object of the framework's. Another API always works where such a one does.
    Framework(&'static str),
}

impl KeepAlive {
    pub fn access(self) -> Access {
        let import = |name, from, member| Access::Import { name, from, member };
        match self {
            Self::VercelFunctions => import("waitUntil", "@vercel/functions", ""),
            Self::CloudflareWorkers => import("waitUntil", "cloudflare:workers", ""),
            Self::NextAfter => import("after", "next/server", ""),
            Self::OpenNextContext => import("getCloudflareContext", "@opennextjs/cloudflare", "().ctx.waitUntil"),
            Self::NetlifyGlobal => Access::Global("Netlify.context?.waitUntil"),
            Self::EdgeRuntime => Access::Global("EdgeRuntime.waitUntil"),
            Self::CloudflareContext | Self::NetlifyContext => Access::Parameter,
            Self::NextEvent | Self::NitroEvent => Access::Framework("event.waitUntil"),
            Self::PlatformContext => Access::Framework("platform.context.waitUntil"),
            Self::PlatformCtx => Access::Framework("platform.ctx.waitUntil"),
            Self::AstroRuntime => Access::Framework("locals.runtime.ctx.waitUntil"),
            Self::AdapterContext => Access::Framework("context.waitUntil"),
        }
    }

    /// What a help text calls it: `` `waitUntil` from `@vercel/functions` ``.
    pub fn advice(self) -> String {
        match self.access() {
            Access::Import { name, from, member } => format!("`{name}{member}` from `{from}`"),
            Access::Global(expression) | Access::Framework(expression) => format!("`{}`", expression.replace('?', "")),
            Access::Parameter if self == Self::CloudflareContext => "`ctx.waitUntil`".into(),
            Access::Parameter => "`context.waitUntil`".into(),
        }
    }

    /// Whether it ignores a thenable that is not a real `Promise`, such as a query builder.
    pub fn needs_real_promise(self) -> bool {
        self == Self::EdgeRuntime
    }

    /// Why a call of it kept nothing alive in `handler`.
    pub fn why_idle(self, handler: &Handler) -> String {
        let platform = handler.runtime().name();
        let framework = handler.framework.as_ref();
        match self {
            Self::VercelFunctions => {
                format!("`waitUntil` from `@vercel/functions` does nothing on {platform}, which has no Vercel context")
            }
            Self::NextAfter if framework.is_some_and(FrameworkEntry::is_pages_router) => {
                "`after` throws in the Pages Router, which opens no request scope for it".into()
            }
            Self::NextAfter => "`after` does not exist before Next.js 15".into(),
            Self::EdgeRuntime => "`EdgeRuntime.waitUntil` ignores anything that is not a real Promise".into(),
            Self::NitroEvent => format!(
                "`event.waitUntil` does nothing under Nitro on {platform}: it adds the promise to a list that \
                 nothing reads"
            ),
            Self::PlatformContext | Self::PlatformCtx => why_no_sveltekit_context(self, handler),
            Self::AstroRuntime if handler.runtime() == Platform::Cloudflare => {
                "reading `locals.runtime.ctx` throws from Astro 6".into()
            }
            Self::AstroRuntime | Self::AdapterContext => {
                format!("the context whose `waitUntil` it looks for is not passed to this handler on {platform}")
            }
            _ => format!("{} does not exist on {platform}", self.advice()),
        }
    }
}

fn why_no_sveltekit_context(api: KeepAlive, handler: &Handler) -> String {
    let adapter = handler.framework.as_ref().map_or(Version::LATEST, |entry| entry.deployment.adapter);
    let cause = match handler.runtime() {
        Platform::Vercel => "SvelteKit's `platform` is undefined in Vercel's Node runtime".into(),
        Platform::Cloudflare if adapter.major >= 8 => "adapter-cloudflare passes no `platform` from release 8".into(),
        other => format!("this release of SvelteKit's adapter for {} does not pass it", other.name()),
    };
    format!("{} is never called, because {cause}", api.advice())
}

/// What the sources say of an API for one handler.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Support {
    Works,
    /// It may work, so it is neither reported nor advised.
    Unconfirmed,
    Idle,
}

impl From<bool> for Support {
    fn from(works: bool) -> Self {
        if works { Self::Works } else { Self::Idle }
    }
}

/// The APIs that are advised, best first.
const PREFERRED: [KeepAlive; 8] = [
    KeepAlive::NextAfter,
    KeepAlive::OpenNextContext,
    KeepAlive::CloudflareContext,
    KeepAlive::NetlifyContext,
    KeepAlive::VercelFunctions,
    KeepAlive::CloudflareWorkers,
    KeepAlive::NetlifyGlobal,
    KeepAlive::EdgeRuntime,
];

impl Platform {
    /// Whether it has a keep-alive API at all; [`Handler::keep_alive`] says whether one handler can use it.
    pub fn has_keep_alive(self) -> bool {
        matches!(self, Self::Vercel | Self::Next | Self::Netlify | Self::Cloudflare | Self::Supabase)
    }
}

impl Handler {
    /// The keep-alive APIs to advise and to repair with, best first. There is none on most platforms.
    pub fn keep_alive(&self) -> Vec<KeepAlive> {
        PREFERRED.into_iter().filter(|&api| self.support(api) == Support::Works).collect()
    }

    /// The APIs whose calls are taken to keep work alive: those that work, and those that may.
    pub fn honoured_keep_alives(&self) -> Vec<KeepAlive> {
        let all = <KeepAlive as clap::ValueEnum>::value_variants().iter().copied();
        all.filter(|&api| self.support(api) != Support::Idle).collect()
    }

    fn support(&self, api: KeepAlive) -> Support {
        let Some(entry) = &self.framework else { return self.support_with_no_framework(api).into() };
        let known = framework_support(entry, self.runtime(), api);
        let is_emulated = api == KeepAlive::VercelFunctions && self.env.contains_key(EMULATES_VERCEL);
        // `--platform` leaves nothing to assume.
        let is_assumed = entry.deployment.is_assumed && entry.deployment.platform == self.runtime();
        // Whether `after` works depends on the router and the release, wherever the application runs.
        let may_work = is_emulated || (is_assumed && api != KeepAlive::NextAfter);
        if known == Support::Idle && may_work { Support::Unconfirmed } else { known }
    }

    fn support_with_no_framework(&self, api: KeepAlive) -> bool {
        use KeepAlive::*;
        match self.platform {
            Platform::Vercel => api == VercelFunctions,
            Platform::Next => matches!(api, NextAfter | NextEvent | VercelFunctions),
            // A function that is written for Lambda gets Lambda's context.
            Platform::Netlify => self.export != "handler" && matches!(api, NetlifyContext | NetlifyGlobal),
            Platform::Cloudflare => matches!(api, CloudflareContext | CloudflareWorkers),
            Platform::Supabase => api == EdgeRuntime,
            _ => false,
        }
    }
}

/// With this variable, OpenNext gives `@vercel/functions` a request context.
pub const EMULATES_VERCEL: &str = "EMULATE_VERCEL_REQUEST_CONTEXT";

fn framework_support(entry: &FrameworkEntry, platform: Platform, api: KeepAlive) -> Support {
    use {KeepAlive::*, Platform::*};
    let FrameworkEntry { name, version, deployment, .. } = entry;
    let adapter = deployment.adapter.major;
    let is_next_middleware = *name == Framework::Next && entry.kind == EntryKind::Middleware;
    match (api, platform) {
        (VercelFunctions, Vercel) | (CloudflareWorkers, Cloudflare) | (EdgeRuntime, Supabase) => Support::Works,
        (NetlifyGlobal | PlatformContext, Netlify) if deployment.is_lambda_style => Support::Unconfirmed,
        (NetlifyGlobal | PlatformContext, Netlify) => Support::Works,

        (NextAfter, _) if *name != Framework::Next || entry.is_pages_router() || version.major < 15 => Support::Idle,
        // Release 15.0 has it behind a flag, as `unstable_after`.
        (NextAfter, _) if *version < Version::new(15, 1) => Support::Unconfirmed,
        (NextAfter | NextEvent, Netlify) if is_next_middleware => Support::Unconfirmed,
        (NextAfter | NextEvent, _) => Support::Works,
        (OpenNextContext, Cloudflare) => (*name == Framework::Next).into(),

        (PlatformContext, Vercel) => deployment.is_edge.into(),
        (PlatformContext, Cloudflare) => (adapter < 8).into(),
        (PlatformCtx, Cloudflare) if adapter == 7 => Support::Works,
        (PlatformCtx, Cloudflare) if adapter == 5 || adapter == 6 => Support::Unconfirmed,

        (NitroEvent, Cloudflare) => Support::Works,
        (NitroEvent, Vercel) => (adapter >= 3).into(),
        (AstroRuntime, Cloudflare) => (version.major < 6).into(),
        (AdapterContext, _) => Support::Works,
        _ => Support::Idle,
    }
}
