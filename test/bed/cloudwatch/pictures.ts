// npx ts-node test/bed/cloudwatch/pictures.ts: draws docs/images/metrics-*.png from the real command on sample traffic.
import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import type { Browser } from 'playwright-core';
import { ROOT, startMoto, type Service } from '..';
import { launchBrowser } from '../browser';
import { busyExample } from './example';

const FOLDER = join(ROOT, 'docs/images');
const LOOKS = { 1: 'font-weight:bold;color:#fff', 2: 'color:#8b93a3' };
const COLORS = {
  31: '#f2666d',
  32: '#7cc36e',
  33: '#e5b454',
  34: '#6aa5f7',
  35: '#c98be0',
  36: '#52bfd0',
  91: '#ffa3b5',
  93: '#f7e39c',
};

function terminalPage(text: string): string {
  const blocks = `$ sls metrics\n${text}`
    .replace(/[&<]/g, (one) => `&#${one.charCodeAt(0)};`)
    // eslint-disable-next-line no-control-regex -- the colour codes of a terminal
    .replace(/\u001b\[(\d+)m/g, (_, code) =>
      code === '0' ? '</span>' : `<span style="${LOOKS[code] ?? `color:${COLORS[code]}`}">`,
    )
    .split('\n\n');
  return `<style>
    body { width: max-content; margin: 0; padding: 24px 28px 8px; background: #14171f; color: #d5d9e2 }
    main { width: 165ch; columns: 2; column-gap: 5ch }
    main, pre { font: 13.3px/15px "DejaVu Sans Mono", Menlo, monospace }
    pre { margin: 0 0 15px; break-inside: avoid }
  </style><main>${blocks.map((block) => `<pre>${block}</pre>`).join('')}</main>`;
}

/** The emulator's stack was made just now. In the sample day, a deploy comes before the bad hour. */
function injectDeploy(service: Service): void {
  const time = new Date(Date.now() - 7.1 * 3_600_000).toJSON();
  service.aws.intercept(async (call, forward) => {
    if (call.action !== 'DescribeStackEvents') return undefined;
    const answer = await forward(call);
    return { ...answer, body: String(answer.body).replace(/(?<=<Timestamp>)[^<]+/g, time) };
  });
}

async function draw(browser: Browser, service: Service): Promise<void> {
  const page = await browser.newPage({ viewport: { width: 1440, height: 900 }, deviceScaleFactor: 1.5 });
  const env = { TZ: 'UTC', FORCE_COLOR: '1' };
  await page.setContent(terminalPage((await service.sls('metrics', { env })).stdout));
  await page.locator('body').screenshot({ path: join(FOLDER, 'metrics-terminal.png') });
  await page.setContent((await service.sls('metrics --format html', { env })).stdout);
  await page.locator('.multiline .period').nth(17).hover();
  await page.screenshot({ path: join(FOLDER, 'metrics-html.png'), fullPage: true });
}

async function main(): Promise<void> {
  mkdirSync(FOLDER, { recursive: true });
  const browser = await launchBrowser();
  const moto = await startMoto();
  process.env.STAGEKIT_MOTO_URL = moto.url;
  process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED = 'true';
  process.env.AWS_EC2_METADATA_DISABLED = 'true';
  try {
    const { service } = await busyExample();
    injectDeploy(service);
    await draw(browser, service).finally(() => service.close());
  } finally {
    await Promise.all([moto.stop(), browser.close()]);
  }
}

void main();
