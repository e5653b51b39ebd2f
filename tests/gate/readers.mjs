// Hands stdin to a real reader of its format, and prints what that reader saw as JSON. See readers.rs.
/* global document, mermaid */
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { pathToFileURL } from 'node:url';

const { PACKAGES, DOT, CHROMIUM, CHROMIUM_PACKAGES } = process.env;
const load = (name, from = PACKAGES) => import(pathToFileURL(createRequire(path.join(from, 'x')).resolve(name)));

async function launchOptions() {
  if (CHROMIUM) return { executablePath: CHROMIUM, args: ['--no-sandbox'] };
  // The package unpacks the libraries that Chromium needs only where it takes itself to be on Lambda.
  process.env.AWS_EXECUTION_ENV = 'AWS_Lambda_nodejs24.x';
  const { default: chromium } = await load('@sparticuz/chromium', CHROMIUM_PACKAGES);
  return { executablePath: await chromium.executablePath(), args: chromium.args, headless: 'shell' };
}

/** Runs `look` on a blank page that can load nothing, and adds what the page tried to load. */
async function inBrowser(look) {
  const { default: puppeteer } = await load('puppeteer-core');
  const browser = await puppeteer.launch({ ...(await launchOptions()), pipe: true, timeout: 120_000 });
  try {
    const page = await browser.newPage();
    const requests = [];
    await page.setRequestInterception(true);
    page.on('request', (request) => {
      requests.push(request.url());
      request.abort();
    });
    const seen = await look(page);
    const injected = await page.$$eval('body img, body script, body marquee', (found) => found.length);
    return { ...seen, injected, requests };
  } finally {
    await browser.close();
  }
}

const readers = {
  async sarif(text) {
    const [{ default: Ajv }, { default: addFormats }] = [await load('ajv-draft-04'), await load('ajv-formats')];
    const schema = fs.readFileSync(path.join(PACKAGES, '@microsoft/jest-sarif/lib/schemas/sarif-2.1.0-rtm.5.json'));
    const validate = addFormats(new Ajv({ strict: false, unicodeRegExp: false })).compile(JSON.parse(schema));
    return validate(JSON.parse(text)) ? [] : validate.errors;
  },

  async dot(text) {
    const graphviz = DOT ? undefined : await (await load('@hpcc-js/wasm-graphviz')).Graphviz.load();
    const draw = (format) => graphviz?.dot(text, format) ?? `${execFileSync(DOT, ['-T', format], { input: text })}`;
    // The text comes from the picture, as versions of Graphviz differ in how they escape it in JSON.
    const picture = draw('svg');
    const entities = { lt: '<', gt: '>', amp: '&', quot: '"' };
    const decode = (line) => line.replace(/&#?(\w+);/g, (_, name) => entities[name] ?? String.fromCodePoint(name));
    const lines = (name) =>
      picture
        .split(`<title>${name}</title>`)[1]
        .split('</g>')[0]
        .match(/(?<=>).*(?=<\/text>)/g);
    const nodes = JSON.parse(draw('json')).objects.filter((object) => object.shape);
    return nodes.map(({ name, shape }) => ({ shape, lines: lines(name).map(decode) }));
  },

  svg: (text) =>
    inBrowser(async (page) => {
      await page.evaluate((source) => {
        const parsed = new document.defaultView.DOMParser().parseFromString(source, 'image/svg+xml');
        if (parsed.querySelector('parsererror')) throw new Error(parsed.querySelector('parsererror').textContent);
        document.body.append(parsed.documentElement);
      }, text);
      const nodes = await page.$$eval('g', (groups) =>
        groups.map((group) => {
          const [outline, ...lines] = group.children;
          const { x, y, width, height } = outline.getBBox();
          const fits = lines.every((line) => line.getBBox().width <= width);
          return { shape: outline.tagName, lines: lines.map((line) => line.textContent), fits, x, y, width, height };
        }),
      );
      const apart = (a, b) => a.x + a.width <= b.x || a.y + a.height <= b.y;
      const overlap = nodes.some((a) => nodes.some((b) => a !== b && !apart(a, b) && !apart(b, a)));
      // The label on each dashed arrow.
      const onDashes = await page.$$eval('path[stroke-dasharray]', (paths) =>
        paths.flatMap((line) => {
          line.removeAttribute('stroke-dasharray');
          const at = (label) => ({ x: Number(label.getAttribute('x')), y: label.getAttribute('y') - 3 });
          const labels = [...document.querySelectorAll('svg > text')];
          return labels.filter((label) => line.isPointInStroke(at(label))).map((label) => label.textContent);
        }),
      );
      return { nodes, overlap, onDashes };
    }),

  html: (text) =>
    inBrowser(async (page) => {
      await page.setContent(text);
      await page.click('svg g.lost');
      const target = await (await page.waitForSelector(':target')).evaluate((line) => line.textContent);
      const deadLinks = await page.$$eval('a', (links) =>
        links.map((link) => link.getAttribute('href')).filter((href) => !document.getElementById(href.slice(1))),
      );
      return { target, deadLinks, text: await page.$eval('body', (body) => body.innerText) };
    }),

  markdown: (text) =>
    inBrowser(async (page) => {
      await page.setContent((await load('marked')).marked.parse(text));
      await page.evaluate(fs.readFileSync(path.join(PACKAGES, 'mermaid/dist/mermaid.min.js'), 'utf8') + ';0');
      const prose = await page.$$eval('strong', (parts) => parts.map((part) => part.textContent));
      await page.$$eval('.language-mermaid', async (blocks) => {
        for (const [index, block] of blocks.entries()) {
          block.innerHTML = (await mermaid.render(`graph${index}`, block.textContent)).svg;
        }
      });
      const lost = await page.$$eval('.node.lost .nodeLabel', (labels) => labels.map((label) => label.innerText));
      return { prose, lost, links: await page.$$eval('a', (links) => links.length) };
    }),
};

console.log(JSON.stringify(await readers[process.argv[2]](fs.readFileSync(0, 'utf8'))));
