use super::*;

fn effect(specifier: &str, path: &str) -> Effect {
    Facts::default().package(specifier).unwrap().effect(&path.split(' ').collect::<Vec<_>>())
}

fn with_row(text: &str) -> Result<Facts> {
    let mut facts = Facts::default();
    facts.add(toml::from_str(text)?)?;
    Ok(facts)
}

#[test]
fn every_built_in_row_is_well_formed_and_no_package_has_two() {
    let mut seen = std::collections::BTreeSet::new();
    for row in Facts::built_in_rows() {
        row.package_names().for_each(|name| assert!(seen.insert(name.clone()), "{name} has two rows"));
        row.patterns().for_each(|text| pattern::check(text, &BUILT_IN.lists).unwrap());
        assert!(row.like.iter().all(|name| find(&BUILT_IN.entries, name).is_some()), "{:?}", row.like);
    }
}

#[test]
fn the_most_specific_pattern_decides() {
    let cases = [
        ("@supabase/supabase-js", "createClient () from () insert", Effect::Lazy),
        ("@supabase/supabase-js", "createClient", Effect::Computes),
        ("npm:stripe@17", "default () refunds create", Effect::Request),
        ("stripe", "() oauth authorizeUrl", Effect::Computes),
        ("ioredis", "() set", Effect::Request),
        ("ioredis", "() multi () incr () set", Effect::Computes),
        ("ioredis", "() multi () incr () exec", Effect::Request),
        ("drizzle-orm/d1", "drizzle () insert () values () run", Effect::Request),
        ("drizzle-orm/better-sqlite3", "drizzle () insert () values () run", Effect::Computes),
        ("@sentry/node", "captureException", Effect::Buffered),
        ("@sentry/nextjs", "captureException", Effect::Computes),
        ("mixpanel", "init () track", Effect::Detached),
        ("@vercel/functions", "waitUntil", Effect::KeepsAlive),
        ("zod", "z string", Effect::Computes),
        ("pg", "Pool () somethingNew", Effect::Unknown),
    ];
    for (specifier, path, expected) in cases {
        assert_eq!(effect(specifier, path), expected, "{specifier} {path}");
    }
}

#[test]
fn a_method_alone_gets_the_effect_that_can_lose_the_most() {
    let facts = Facts::default();
    assert_eq!(facts.package("firebase-admin").unwrap().effect_of_method("set"), Effect::Request);
    assert_eq!(facts.package("posthog-node").unwrap().effect_of_method("capture"), Effect::Buffered);
}

#[test]
fn a_name_covers_its_sub_paths_and_no_other_package() {
    let facts = Facts::default();
    assert!(facts.package("zod/v4").unwrap().pure);
    assert!(facts.package("zodiac-client").is_none());
}

#[test]
fn a_project_adds_packages_and_adds_to_known_ones() {
    let facts = with_row("names = '@acme/log'\nbuffered = ['log']\nflush = 'drain'").unwrap();
    assert_eq!(facts.package("@acme/log").unwrap().flushes, ["drain"]);
    let facts = with_row("names = 'pg'\nrequest = 'somethingNew'").unwrap();
    let pg = facts.package("pg").unwrap();
    assert_eq!([pg.effect_of_method("somethingNew"), pg.effect_of_method("query")], [Effect::Request; 2]);
}

#[test]
fn a_faulty_row_is_refused_with_the_cause() {
    let cases = [
        ("request = 'send'", "`names`"),
        ("names = 'a'\nlike = 'b'", "not a known package"),
        ("names = 'a'\nrequest = 'send(x)'", "not a pattern"),
        ("names = 'a'\nrequest = '{send'", "not a pattern"),
        ("names = 'a'\nrequest = '@none'", "no list"),
        ("names = 'a'\nscript = '../x'", "built-in rows only"),
    ];
    for (text, cause) in cases {
        let error = with_row(text).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
}
