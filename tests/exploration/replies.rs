//! Made-up replies and failures fit the code that takes them.

use crate::finds;
use serde_json::json;

#[test]
fn replies_have_two_items_or_none_and_differ_by_call() {
    finds(
        "exports.handler = async () => {
          const users = await (await post('/users')).json();
          if (users.length === 0) post('/nobody'); // lost
          const { order } = await (await post('/orders')).json();
          if (users[1] && users[1].id !== users[0].id && order.total > 500) post('/large'); // lost
        };",
    );
}

#[test]
fn items_pass_the_filters_that_pick_them() {
    finds(
        "exports.handler = async (event) => {
          const { items, Tags } = await (await post('/items')).json();
          const age = (item) => Date.now() - new Date(item.createdAt).getTime();
          items.filter((item) => age(item) > 30 * 86400000).forEach(() => post('/old')); // lost
          items.filter((item) => item.stock < item.least).forEach(() => post('/low')); // lost
          items.filter((item) => !item.done && !item.hidden).forEach(() => post('/open')); // lost
          items.filter((item) => item.team === event.team).forEach(() => post('/own')); // lost
          const [a, b] = [Tags.find(({ Key }) => Key === 'a'), Tags.find(({ Key }) => Key === 'b')];
          if (a.Value && b.Value) post('/tagged'); // lost
        };",
    );
}

#[test]
fn paging_polling_and_recursion_come_to_an_end() {
    let report = finds(
        "const get = async (path) => (await post(path)).json();
        async function all(token) {
          const page = await get('/page?' + token);
          if (page.nextToken) await all(page.nextToken);
        }
        async function poll() {
          if ((await get('/job')).state === 'running') await poll();
        }
        async function remove(folder) {
          for (const { id } of (await get('/children?' + folder)).folders) await remove(id);
        }
        exports.handler = async () => {
          await remove('root');
          await all('');
          await poll();
          while ((await get('/task')).status !== 'done') await post('/wait');
          post('/after'); // lost
        };",
    );
    assert_eq!(report["handlers"][0]["coverage"]["missed"], json!([]));
}

#[test]
fn an_injected_error_has_the_code_that_is_looked_for() {
    finds(
        "const AWS = require('aws-sdk');
        exports.handler = async () => {
          try {
            await new AWS.DynamoDB.DocumentClient().put({ TableName: 'a', Item: { id: 1 } }).promise();
          } catch (error) {
            if (error.code === 'ConditionalCheckFailedException') post('/duplicate'); // lost
            if (error.statusCode === 429) post('/throttled'); // lost
          }
        };",
    );
}

#[test]
fn listed_objects_pass_the_filters_on_their_keys_and_ages() {
    finds(
        "const { S3 } = require('@aws-sdk/client-s3');
        exports.handler = async () => {
          const { Contents } = await new S3().listObjectsV2({ Bucket: 'a' });
          const logs = Contents.filter(({ Key }) => Key.endsWith('.log'));
          const old = logs.filter(({ LastModified }) => Date.now() - LastModified.getTime() > 86400000);
          old.forEach(({ Key }) => { post('/' + Key); }); // lost
        };",
    );
}

#[test]
fn a_shared_helper_gives_each_caller_its_own_shape() {
    let report = finds(
        "const load = async (path) => (await post(path)).json();
        exports.handler = async () => {
          for (const { id } of await load('/orders')) await post(`/touch/${id}`);
          const account = await load('/account');
          if (Array.isArray(account) || account.plan !== 'team') throw new Error('refused');
          post('/team'); // lost
        };",
    );
    assert_eq!(report["findings"][0]["reached_by"]["choices"], json!([]));
}

#[test]
fn what_an_unknown_package_renders_is_text() {
    finds(
        "const { render } = require('acme-templates');
        exports.handler = async (event) => {
          const page = render(event.title);
          post(`/pages/${Buffer.from(page).length}`); // lost
        };",
    );
}

#[test]
fn any_field_of_an_aws_reply_can_be_a_stream_of_bytes() {
    finds(
        "const { AgentClient, AskCommand } = require('@aws-sdk/client-agent');
        exports.handler = async () => {
          const { answer } = await new AgentClient().send(new AskCommand({}));
          const { plan } = JSON.parse(await answer.transformToString());
          if (plan.kind === 'refund') post('/refund'); // lost
        };",
    );
}

#[test]
fn a_missing_schema_package_has_methods_called_length_and_catch() {
    finds(
        "const { z } = require('zod');
        const order = z.object({ id: z.string().length(10).optional(), note: z.string().catch('').optional() });
        exports.handler = async (event) => {
          post(`/${order.parse(event).id}`); // lost
        };",
    );
}
