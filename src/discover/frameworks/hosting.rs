//! Where an application is deployed: as its adapter or preset says, or else as the files beside it show.

use super::package::{AppPackage, ToolConfig};
use crate::base::framework::{Deployment, Version};
use crate::base::handler::Platform;
use crate::base::{input, paths};
use crate::semantic::resolve::WRANGLER_FILES;
use regex::Regex;
use std::sync::LazyLock;

#[derive(Clone, PartialEq)]
pub enum Hosting {
    Functions(Deployment),
    /// A long-running server, with what shows that.
    Server(String),
    /// All its server code runs during the build.
    Static,
}

const DEPLOYMENT_FILES: [(Platform, &[&str]); 4] = [
    (Platform::Vercel, &["vercel.json", "vercel.ts"]),
    (Platform::Netlify, &["netlify.toml"]),
    (Platform::Cloudflare, &WRANGLER_FILES),
    (Platform::Lambda, &["sst.config.ts", "app.arc", "serverless.yml"]),
];

/// `preset: 'vercel'`, `NITRO_PRESET=vercel` and `--preset vercel`, with the rest of the line.
static PRESET: LazyLock<Regex> = LazyLock::new(|| {
    Regex::new(r#"(?:\bpreset|\btarget|_PRESET)["']?(?:\s*[:=]| )\s*(.*)"#).expect("the pattern is valid")
});

/// From this date, Nitro writes Netlify's `(request, context)` form of function.
const NITRO_NETLIFY_V2: &str = "2024-05-07";

impl Hosting {
    pub fn on(platform: Platform) -> Self {
        Self::Functions(Deployment::on(platform))
    }

    /// A server is checked as if it were on Vercel when `--platform` asks for it.
    pub fn deployment(&self) -> Deployment {
        match self {
            Self::Functions(deployment) => deployment.clone(),
            _ => Deployment::on(Platform::Vercel),
        }
    }

    /// For a configuration that names no platform, which the build's environment then chooses.
    pub fn by_files(package: &AppPackage) -> Self {
        Self::among(package, &platforms_by_files(package))
    }

    /// The one of `platforms` that the application is on. With none or several, that is only assumed.
    pub fn among(package: &AppPackage, platforms: &[Platform]) -> Self {
        let mut shown = platforms_by_files(package);
        shown.retain(|platform| platforms.contains(platform));
        let platform = shown.first().or(platforms.first()).copied().unwrap_or(Platform::Vercel);
        let is_certain = shown.len() == 1 || (!platforms.is_empty() && platforms.iter().all(|it| *it == platform));
        Self::Functions(Deployment { is_assumed: !is_certain, ..Deployment::on(platform) })
    }

    /// By the adapters that a configuration uses. One for a function wins over one for a server.
    pub fn by_adapters(package: &AppPackage, config: &ToolConfig, adapters: &[(&str, Platform)]) -> Option<Self> {
        let used = adapters.iter().filter(|(name, _)| config.call_into(name).is_some());
        let platforms: Vec<_> = used.clone().map(|(_, platform)| *platform).collect();
        let mut deployment = Self::among(package, &platforms).deployment();
        let (name, _) = used.clone().find(|(_, platform)| *platform == deployment.platform)?;
        let options = config.call_into(name)?.argument(0).to_json();
        deployment.adapter = package.version(name);
        deployment.is_edge = options["edge"] == true || options["runtime"] == "edge";
        Some(Self::Functions(deployment))
    }

    /// By the presets that Nitro is given, in a configuration or where the application is built.
    pub fn by_nitro_preset(package: &AppPackage, configs: &[&ToolConfig], version: Version) -> Self {
        let scripts = package.manifest["scripts"].as_object().into_iter().flatten();
        let scripts: Vec<_> = scripts.filter_map(|(_, command)| command.as_str()).collect();
        let builds = ["netlify.toml", "vercel.json", "Dockerfile"].map(|name| input::skim(&package.root.join(name)));
        let texts =
            configs.iter().map(|config| config.text.as_str()).chain(scripts).chain(builds.iter().map(|it| &**it));
        let lines = texts.flat_map(|text| PRESET.captures_iter(text)).map(|found| found[1].replace('_', "-"));
        let words =
            |line: String| line.split(|it: char| !it.is_alphanumeric() && it != '-').map(String::from).collect();
        let presets: Vec<String> = lines.flat_map::<Vec<_>, _>(words).collect();

        let platforms: Vec<_> = presets.iter().filter_map(|preset| platform_of_preset(preset)).collect();
        let is_server = |preset: &&String| {
            matches!(preset.as_str(), "node-server" | "node-cluster" | "bun" | "deno-server" | "render-com" | "heroku")
        };
        let mut deployment = match presets.iter().find(is_server) {
            _ if !platforms.is_empty() => Self::among(package, &platforms).deployment(),
            Some(preset) => return Self::Server(format!("Nitro builds it with the preset {preset}")),
            None => Self::by_files(package).deployment(),
        };
        let date = configs.iter().find_map(|config| config.options["compatibilityDate"].as_str());
        deployment.adapter = version;
        deployment.is_edge = presets.iter().any(|preset| matches!(preset.as_str(), "vercel-edge" | "netlify-edge"));
        deployment.is_lambda_style = !deployment.is_edge
            && (date.is_some_and(|date| date < NITRO_NETLIFY_V2) || presets.iter().any(|it| it == "netlify-legacy"));
        Self::Functions(deployment)
    }
}

fn platform_of_preset(preset: &str) -> Option<Platform> {
    Some(match preset.split('-').next()? {
        "vercel" => Platform::Vercel,
        "netlify" => Platform::Netlify,
        "cloudflare" => Platform::Cloudflare,
        "aws" => Platform::Lambda,
        "azure" => Platform::Azure,
        "firebase" => Platform::Firebase,
        _ => return None,
    })
}

/// The platforms whose files are in the package's folder or, failing that, in the nearest one above it.
pub fn platforms_by_files(package: &AppPackage) -> Vec<Platform> {
    let top = paths::project_top(package.root);
    let mut found = package.root.ancestors().take_while(|dir| dir.starts_with(top)).map(|dir| {
        // A wrangler file describes the one Worker beside it.
        let applies = |platform: Platform| dir == package.root || platform != Platform::Cloudflare;
        let present = DEPLOYMENT_FILES.iter().filter(|(_, names)| names.iter().any(|name| dir.join(name).is_file()));
        present.map(|(platform, _)| *platform).filter(|&platform| applies(platform)).collect::<Vec<_>>()
    });
    found.find(|platforms| !platforms.is_empty()).unwrap_or_default()
}
