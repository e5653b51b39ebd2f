//! Which sites a handler has to reach, and how the budget is spent on them.

use crate::finds;
use crate::support::{POST, Project, error_lines};
use serde_json::json;

#[test]
fn a_deciding_value_is_tried_however_many_others_come_first() {
    let idle: String = (0..45).map(|field| format!("if (event.field{field} in TABLE) seen++;\n")).collect();
    finds(&format!(
        "const TABLE = {{ a: 1, b: 1, c: 1, d: 1, e: 1, f: 1, g: 1, h: 1, i: 1, j: 1 }};
        exports.handler = async (event) => {{
          let seen = 0;
          {idle}
          if (event.mode === 'live') return seen;
          if (event.mode === 'replay') return (await post('/replay')).status;
          if (event.mode === 'purge') post('/purge'); // lost
        }};"
    ));
}

#[test]
fn a_request_whose_reply_is_read_without_an_await_is_a_site_to_reach() {
    let clients = "const { DynamoDBClient } = require('@aws-sdk/client-dynamodb');
        exports.dynamoClient = new DynamoDBClient();";
    for made in ["new (require('@aws-sdk/client-dynamodb').DynamoDBClient)()", "require('./clients').dynamoClient"] {
        let project = Project::handler(&format!(
            "const {{ PutItemCommand }} = require('@aws-sdk/client-dynamodb');
            const dynamoClient = {made};
            exports.handler = async (event) => {{
              if (event.items.length * 7 !== 700) return 'waiting';
              const reply = dynamoClient.send(new PutItemCommand({{ TableName: 'full', Item: {{}} }}));
              return reply.Attributes;
            }};"
        ));
        project.write("clients.js", clients);
        assert_eq!(error_lines(&project.lint(&["handler.js"])), [6], "{made}");
    }
}

#[test]
fn a_namesake_in_another_module_is_not_the_handlers_to_reach() {
    let orders = format!("{POST}exports.load = () => post('/orders');");
    let users = format!("{POST}exports.load = () => post('/users');");
    for pick in ["orders.load", "require('./orders').load", "(process.env.A ? orders : users).load"] {
        let entry = format!(
            "const orders = require('./orders');\nconst users = require('./users');
            const load = {pick};\nexports.handler = async () => load();"
        );
        let project = Project::new(&[("handler.js", &entry), ("orders.js", &orders), ("users.js", &users)]);
        let coverage = &project.lint(&["handler.js"])["handlers"][0]["coverage"];
        let expected = if pick.contains("users") { 5 } else { 3 };
        assert_eq!((&coverage["reached"], &coverage["total"]), (&json!(expected), &json!(expected)), "{pick}");
    }
}

#[test]
fn a_packages_function_that_is_named_like_a_request_is_a_site_to_reach() {
    let project = Project::handler(
        "const { getParameter } = require('@aws-lambda-powertools/parameters/ssm');
        exports.handler = async (event) => {
          if (event.items.length * 7 !== 700) return 'waiting';
          const secret = getParameter('secret');
          return secret === event.token;
        };",
    );
    assert_eq!(error_lines(&project.lint(&[])), [5]);
}

#[test]
fn a_look_at_the_cookies_is_no_site() {
    let project = Project::handler(
        "const cookieStore = require('next/headers').cookies();
        const cookies = { get: (name) => cookieStore.get(name), set: (name) => { cookieStore.set(name); } };
        const client = require('@supabase/ssr').createServerClient('https://db.example.com', 'key', { cookies });
        exports.handler = async () => { await client.auth.getUser(); };",
    );
    assert_eq!(project.lint(&[])["handlers"][0]["status"], "clean");
}
