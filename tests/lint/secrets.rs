//! No value from `--env` or from a file of settings gets into a report or the cache.

use crate::support::{Project, assert_has};
use std::fs;

/// Every secret here has this word in it.
const SECRET: &str = "hush";

/// The JSON report, after checking it and the cache. Every other format is made from the same data.
fn lint(project: &Project, variables: &[&str]) -> serde_json::Value {
    let args: Vec<_> = variables.iter().flat_map(|variable| ["--env", variable]).collect();
    let report = project.lint(&args);
    assert!(!report.to_string().contains(SECRET), "{report:#}");
    let walk = ignore::WalkBuilder::new(project.cache_dir()).standard_filters(false).build();
    for file in walk.flatten().filter(|entry| entry.path().is_file()) {
        let text = String::from_utf8_lossy(&fs::read(file.path()).unwrap()).into_owned();
        assert!(!text.contains(SECRET), "{text}");
    }
    report
}

fn labels(report: &serde_json::Value) -> Vec<&str> {
    let findings = report["findings"].as_array().unwrap().iter();
    findings.map(|finding| finding["work"][0]["label"].as_str().unwrap()).collect()
}

#[test]
fn a_variable_is_named_however_its_value_is_used() {
    let project = Project::handler(
        "const { HOOK, TOKEN, ODD, BUNDLE, LONG, STAGE } = process.env;
        exports.handler = async () => {
          fetch(HOOK, { method: 'POST' });
          post(`/bot${TOKEN}/send`);
          post(`/${encodeURIComponent(ODD)}`);
          post(`/${JSON.parse(BUNDLE).key}`);
          post(`/${LONG}`);
          post('/orders');
          require('fs').writeFileSync(`${__dirname}/seen/${TOKEN}`, '');
          return { TOKEN, STAGE };
        };",
    );
    let long = format!("LONG={}", "hush0".repeat(60));
    let variables = [
        "HOOK=https://hooks.example.com/T0/B1/hushhook?key=hushquery",
        "TOKEN=1234:hush-token",
        "ODD=hush a/b",
        r#"BUNDLE={"key":"hushinner"}"#,
        &long,
        "STAGE=orders",
    ];
    let expected =
        ["POST $HOOK", "POST /bot$TOKEN/send", "POST /$ODD", "POST /$BUNDLE", "POST /$LONG…", "POST /orders"];
    assert_eq!(labels(&lint(&project, &variables)), expected);

    let timeline = project.run(&["invoke", "handler.js", "--env", variables[0], "--env", variables[3]]);
    assert_has(&timeline.stdout, "/T0/B1/hushhook");
}

#[test]
fn a_value_is_named_whichever_kind_of_file_holds_it() {
    let read = "require('fs').readFileSync(__dirname + '/FILE', 'utf8')";
    for (file, content, value, label) in [
        ("secrets.json", r#"{ "bot": { "token": "hushjson" } }"#, "require('./FILE').bot.token", "$token"),
        ("secrets.js", "exports.token = 'hushcode';", "require('./FILE').token", "$token"),
        ("prod.vars", "# Live\nexport KEY=\"hushdot\" # new\n", &format!("{read}.split('\"')[1]"), "$KEY"),
        ("app.yml", "bot:\n  key: hushyaml\n", &format!("{read}.split('key: ')[1].trim()"), "$key"),
        ("token.txt", "hushplain==\n", &format!("{read}.trim()"), "$token.txt"),
    ] {
        let code = format!("exports.handler = async () => {{ post('/bot' + {}); }};", value.replace("FILE", file));
        let project = Project::handler(&code);
        project.write(file, content);
        assert_eq!(labels(&lint(&project, &[])), [format!("POST /bot{label}")]);
    }
}

#[test]
fn nor_does_an_error_or_the_way_to_a_finding_tell_it() {
    let variables = ["TOKEN=hush-token"];
    for (code, says) in [
        ("throw new Error(`bad key ${process.env.TOKEN}`);\nexports.handler = () => {};", "bad key $TOKEN"),
        (
            "exports.handler = async () => {
              try { JSON.parse(`[1, 2, 3, 4, 5, ${process.env.TOKEN}]`); }
              catch (error) { require('child_process').exec(`log ${error.message}`, () => {}); }
            };",
            "run log Unexpected",
        ),
        (
            "exports.handler = async () => {
              const reply = await post(`/${process.env.TOKEN}`).catch(() => { post('/alert'); });
              if (reply && (await reply.json()).plan === 'gold') post('/gift');
            };",
            "POST /$TOKEN",
        ),
    ] {
        assert_has(&lint(&Project::handler(code), &variables).to_string(), says);
    }
}
