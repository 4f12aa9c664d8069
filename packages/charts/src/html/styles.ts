const LIGHT = `color-scheme: light; --page: #f4f5f8; --card: #fff; --text: #181c25; --soft: #5d6575; --line: #e3e6ec;
  --wash: #181c250d; --alarm: #c62f3b;`;
const DARK = `color-scheme: dark; --page: #0f1218; --card: #191d26; --text: #e9ecf2; --soft: #9aa3b5; --line: #2b313e;
  --wash: #ffffff12; --alarm: #ff8088;`;

// Mid tones, which keep their contrast on both backgrounds.
const PALETTES = {
  plain: ['#3d7fe8', '#c265d6', '#15a38b', '#c98a10', '#7d8799', '#6aa121'],
  error: ['#e5484d', '#e59a23', '#a458d4', '#e878b4', '#9c6644', '#7d8799'],
};
const TONES = Object.entries(PALETTES).flatMap(([name, colors]) =>
  colors.map((color, index) => `.${name}-${index} { --tone: ${color} }`),
);

export const STYLES = `
:root { ${LIGHT} }
@media (prefers-color-scheme: dark) { :root:not(:has(#light:checked)) { ${DARK} } }
:root:has(#dark:checked) { ${DARK} }
${TONES.join('\n')}
* { box-sizing: border-box; margin: 0; padding: 0 }
body { max-width: 1680px; margin: auto; padding: clamp(12px, 3vw, 32px); background: var(--page); color: var(--text);
  font: 14px/1.45 system-ui, -apple-system, "Segoe UI", Roboto, "Liberation Sans", sans-serif;
  font-variant-numeric: tabular-nums; overflow-wrap: anywhere }
header { display: flex; flex-wrap: wrap; gap: 8px 16px; align-items: center; justify-content: space-between }
body > header { margin-bottom: 20px }
header p, header span { color: var(--soft) }
header span { font-size: 12px }
h1 { font-size: 24px; letter-spacing: -.01em }
h2 { font-size: 15px }
fieldset { display: flex; padding: 3px; border: 1px solid var(--line); border-radius: 9px; background: var(--card) }
label { padding: 4px 12px; border-radius: 6px; color: var(--soft); cursor: pointer; text-transform: capitalize }
label:has(:checked) { background: var(--wash); color: var(--text) }
label:has(:focus-visible) { outline: 2px solid #3d7fe8 }
input { position: absolute; opacity: 0 }
main { display: grid; gap: 16px; grid-template-columns: repeat(auto-fill, minmax(min(100%, 420px), 1fr)) }
section { display: flex; flex-direction: column; gap: 12px; min-width: 0; padding: 18px 20px 14px; break-inside: avoid;
  border: 1px solid var(--line); border-radius: 12px; background: var(--card) }
.wide { grid-column: 1 / -1 }
.note { color: var(--soft); font-size: 13px }
body > .note { margin: -8px 0 16px }
.highlights { display: grid; gap: 4px; margin-bottom: 16px; padding: 14px 20px; border: 1px solid var(--line);
  border-left: 4px solid var(--alarm); border-radius: 12px; background: var(--card) }
.highlights + .note { margin-top: 0 }
.empty { display: grid; flex: 1; min-height: 72px; place-items: center; color: var(--soft);
  border: 1px dashed var(--line); border-radius: 8px }

ul { list-style: none }
li span::before { content: ""; display: inline-block; width: 9px; height: 9px; margin-right: 6px; border-radius: 3px;
  background: var(--tone) }
.legend { display: flex; flex-wrap: wrap; gap: 6px 24px }
.legend span { color: var(--soft); font-size: 13px }
.legend b { display: block; font-size: 22px; line-height: 1.2; font-weight: 600 }
.legend:has(li:nth-child(3)) { gap: 2px 16px }
.legend:has(li:nth-child(3)) b { display: inline; font-size: 13px }

.plot { position: relative; display: flex; flex: 1; min-height: 160px; max-height: 280px; margin: 10px 0 20px 48px }
.levels, svg { position: absolute; inset: 0; width: 100%; height: 100%; overflow: visible }
.levels { display: flex; flex-direction: column; justify-content: space-between }
.levels div { height: 1px; background: var(--line) }
.levels span, time { position: absolute; color: var(--soft); font-size: 11px; white-space: nowrap }
.levels span { right: calc(100% + 8px); transform: translateY(-50%) }
time { top: calc(100% + 5px); left: 50%; transform: translateX(-50%) }
path { fill: none; stroke: var(--tone); stroke-width: 2.25; stroke-linecap: round; stroke-linejoin: round;
  vector-effect: non-scaling-stroke }
.period { position: relative; display: flex; flex: 1; flex-direction: column-reverse; align-items: center;
  min-width: 0; outline: 0 }
.period:is(:hover, :focus) { background: var(--wash) }
.stacked-bar i { flex: none; width: 74%; min-height: 1.5px; background: var(--tone) }
.stacked-bar i:last-of-type { border-radius: 2px 2px 0 0 }
.multiline i { position: absolute; width: 4px; height: 4px; border-radius: 50%; background: var(--tone);
  transform: translateY(50%) }
.multiline .period:is(:hover, :focus) i { width: 9px; height: 9px }
.marker { position: absolute; top: 0; bottom: 0; border-left: 1px dashed var(--soft) }
.marker b { position: absolute; bottom: 100%; color: var(--soft); font-size: 10px; font-weight: 400; line-height: 1.2;
  white-space: nowrap; transform: translateX(calc(2px - 100%)) }
.marker:has(+ .marker) b { font-size: 0 }
.marker b::after { content: " ▾"; font-size: 10px }

.hover { display: none; position: absolute; z-index: 1; width: max-content; max-width: min(280px, 40vw);
  padding: 8px 10px; border: 1px solid var(--line); border-radius: 8px; background: var(--card); font-size: 12px;
  box-shadow: 0 6px 20px #0003; pointer-events: none }
:is(.period, .row):hover > .hover, section:not(:hover) :focus > .hover { display: block }
.hover p { margin-bottom: 2px; color: var(--soft) }
.hover li { display: flex; gap: 12px; justify-content: space-between }
.hover b { white-space: nowrap }
.early .hover { top: 0; left: calc(100% + 4px) }
.late .hover { top: 0; right: calc(100% + 4px) }
.row .hover { top: 100%; right: 0; max-width: min(320px, 100%) }

.row { position: relative; display: flex; flex-wrap: wrap; gap: 2px 12px; align-items: center; margin: 0 -8px;
  padding: 6px 8px; border-radius: 6px; outline: 0 }
.row[tabindex]:hover { background: var(--wash) }
.name { flex: 1 1 110px; min-width: 0; font-size: 13px }
.sighting { flex-basis: 100%; color: var(--soft); font-size: 12px }
code { display: block; font: 11px/1.4 ui-monospace, "DejaVu Sans Mono", monospace; user-select: all }
.bar { display: flex; height: 6px; margin-top: 3px }
.bar i { min-width: 2px; border-radius: 2px; background: var(--tone) }
.bar .room { background: var(--line) }
.cells { display: flex; max-width: 100%; margin-left: auto; text-align: right }
.cells span { min-width: 40px }
.details { max-height: 520px; margin: 0 -8px; padding: 0 8px; overflow-y: auto }
.details .cells span { width: 96px }

.wide .details .cells span { width: clamp(64px, 9vw, 128px) }
.heading, .total { position: sticky; z-index: 1; border-radius: 0; background: var(--card) }
.heading { top: 0; padding-block: 0 2px; color: var(--soft); font-size: 12px }
.total .cells span { padding-left: 6px }
.total { bottom: 0; font-size: 12px; border-top: 1px solid var(--line); font-weight: 600 }
.alarming { color: var(--alarm); font-weight: 600 }

details { margin-top: auto; font-size: 12px }
summary { width: fit-content; color: var(--soft); cursor: pointer }
.scroll { max-height: 320px; margin-top: 8px; overflow: auto }
table { width: 100%; border-collapse: collapse; overflow-wrap: normal }
th, td { padding: 4px 8px; border-bottom: 1px solid var(--line); font-weight: inherit; text-align: right }
td { white-space: nowrap }
th:first-child { padding-left: 0; text-align: left }
thead, tfoot { position: sticky; top: 0; bottom: 0; background: var(--card); font-weight: 600 }

@media (max-width: 520px) {
  section { padding: 14px }
  .minor { display: none }
  .details .cells span { width: 88px }
  .wide .name { flex-basis: 100% }
  .wide .cells { width: 100%; font-size: 12px }
  .wide .details .cells span { flex: 1; padding: 0 }
  .wide .details .cells span:first-child { flex: 1.25 }
  .heading, .total .cells { font-size: 11px }
}
@media print { fieldset, details:not([open]) { display: none } * { print-color-adjust: exact } }
`;
