// The viewer in headless Chromium, against nginx.
import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { after, before, test } from "node:test";
import { fileURLToPath } from "node:url";
import { gzipSync } from "node:zlib";

import { chromium } from "playwright-core";

const root = fileURLToPath(new URL("../..", import.meta.url));
const build = process.env.BUILD ?? path.join(root, "build");
const site = fs.mkdtempSync(path.join(os.tmpdir(), "aqp-web-"));
const size = { width: 400, height: 360 };
let server, origin, browser;

const run = (command, ...args) => execFileSync(command, args, { cwd: site, encoding: "utf8" }).trim();
const scan = (name) => run(`${root}/examples/debian-scan.sh`, name, `${build}/scans`);

before(async () => {
  fs.cpSync(`${build}/web`, site, { recursive: true });
  run(`${root}/tests/servers/encode.sh`, scan("meshes/armadillo.off"), "scan");
  run("sh", "-c", "aqp-param -q scan.ply | aqp-pack -q --codec png --dxt --level 5 -o images.aqp");
  run("bmt-encode", "-q", `${scan("assimp")}/OBJ/spider.obj`, "-o", "textured.bmt");
  run("bmt-encode", "-q", scan("points_3/kitten.xyz"), "-o", "cloud.bmt");
  server = spawn(`${root}/tests/servers/nginx.sh`, [site, site], { stdio: ["ignore", "pipe", "inherit"] });
  origin = `http://127.0.0.1:${Number(await once(server.stdout, "data"))}`;
  browser = await chromium.launch({
    executablePath: run("sh", "-c", "command -v chromium"),
    args: ["--enable-unsafe-swiftshader", "--disable-background-networking"],
  });
});

after(async () => {
  await browser?.close();
  server?.kill();
  fs.rmSync(site, { recursive: true });
});

// A page that keeps the viewer's frames in `seen`, and fails the test if it calls on another host.
async function open(t, query, { holdsBack = false, ...options } = {}) {
  const page = await browser.newPage({ viewport: size, ...options });
  page.setDefaultTimeout(120_000);
  const urls = [];
  page.on("request", (request) => urls.push(request.url()));
  t.after(async () => {
    await page.close();
    assert.deepEqual(urls.filter((url) => !url.startsWith(origin)), []);
  });
  await page.addInitScript(() => {
    globalThis.seen = [];
    const keep = ({ target, detail }) => {
      const { value, hidden } = target.shadowRoot.querySelector("progress");
      globalThis.seen.push({ ...detail, progress: hidden ? null : value });
    };
    addEventListener("frame", keep, { capture: true });
  });
  // All but the first range wait for a frame, so one that needs more never comes.
  if (holdsBack) {
    await page.route("**/scan.*", async (route) => {
      if (!route.request().headers().range?.startsWith("bytes=0-")) {
        await page.waitForFunction(() => globalThis.seen.length > 0);
      }
      await route.continue();
    });
  }
  await page.goto(`${origin}/index.html?${query}`);
  return page;
}

async function settled(page) {
  const viewer = await page.waitForSelector("[state=refined], [state=error]");
  return viewer.evaluate((element) => element.shadowRoot.querySelector("p")?.textContent);
}

// Waits until the page shows what aqp-render draws with these arguments.
async function shows(page, ...args) {
  assert.equal(await settled(page), undefined);
  const dimensions = `${size.width}x${size.height}`;
  run("aqp-render", "--size", dimensions, "--background", "ffffff", ...args, "-o", "wanted.png");
  for (let tries = 1; ; ++tries) {
    await page.screenshot({ path: `${site}/shown.png` });
    const { psnr } = JSON.parse(run("aqp-compare", "--json", "wanted.png", "shown.png"));
    if (psnr > 32) return;
    assert.ok(tries < 10, `${psnr} dB`);
    await page.waitForTimeout(100 * tries);
  }
}

for (const codec of ["aqp", "bmt", "p3dw", "catp", "apo"]) {
  test(`.${codec}: a coarse picture comes first, and the last is aqp-render's`, async (t) => {
    const page = await open(t, `src=scan.${codec}&tolerance=0`, { holdsBack: true });
    await shows(page, "--tolerance", "0", `scan.${codec}`);
    const frames = await page.evaluate(() => globalThis.seen);
    const [first, last] = [frames[0], frames.at(-1)];
    assert.ok(!first.refined && first.primitives > 0 && first.bytes < last.bytes);
    assert.ok(first.progress < 1 && last.progress === null);
  });
}

for (const file of ["images.aqp", "textured.bmt", "cloud.bmt", "bare/scan.bmt"]) {
  test(`${file} is drawn as by aqp-render`, async (t) => {
    const page = await open(t, `src=${file}&view=30,20&up=z`);
    await shows(page, "--view", "30,20", "--up", "z", path.basename(file));
  });
}

// An orbit keeps one distance, as the viewer does, and from behind a box is framed as from the front.
const behind = (zoom) => ["--view", "180,0", "--zoom", zoom, "scan.bmt"];

test("the mouse turns and zooms", async (t) => {
  const page = await open(t, "src=scan.bmt&view=0,0");
  await settled(page);
  await page.mouse.move(20, 100);
  await page.mouse.down();
  await page.mouse.move(20 + size.height, 100, { steps: 3 });
  await page.mouse.up();
  await page.mouse.wheel(0, -300);
  await shows(page, ...behind("2"));
});

test("fingers turn and pinch", async (t) => {
  const page = await open(t, "src=scan.bmt&view=0,0", { hasTouch: true });
  await settled(page);
  const session = await page.context().newCDPSession(page);
  const swipe = async (from, to) => {
    for (const [type, xs] of [["touchStart", from], ["touchMove", to], ["touchEnd", []]]) {
      const touchPoints = xs.map((x, id) => ({ x, y: size.height / 2, id }));
      await session.send("Input.dispatchTouchEvent", { type, touchPoints });
    }
  };
  await swipe([20], [20 + size.height]);
  await swipe([150.5, 249.5], [100.5, 299.5]);
  await shows(page, ...behind("2"));
});

test("errors can be read", async (t) => {
  const damaged = fs.readFileSync(`${site}/scan.bmt`);
  damaged[damaged.length - 100] ^= 1;
  fs.writeFileSync(`${site}/damaged.bmt`, damaged);
  for (const [query, pattern] of [
    ["src=none.bmt", /^none.bmt: the server answered HTTP 404/],
    ["src=scan.ply", /^scan.ply: not a file of one of aqp's codecs/],
    ["src=damaged.bmt&tolerance=0", /fails its checksum/],
    ["src=scan.bmt&up=w", /'w' will not do for the attribute up/],
  ]) {
    assert.match(await settled(await open(t, query)), pattern);
  }
});

test("the viewer is small", () => {
  const files = fs.readdirSync(`${build}/web`).map((name) => fs.readFileSync(`${build}/web/${name}`));
  assert.ok(files.reduce((sum, file) => sum + gzipSync(file).length, 0) < 500_000);
});
