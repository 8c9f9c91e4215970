/** The rows whose target is a ratio to the baseline, as bars on a logarithmic axis. */
import type { JudgedRow } from '../row.js';
import { DATABASES, figure } from './text.js';

const [WIDTH, LABELS, PANEL, GAP, TOP, LINE] = [990, 280, 280, 72, 104, 30];
const TICKS = [0.5, 1, 2, 4];
const [LEAST, MOST] = [0.35, 5];
const COLOURS = { met: '#2166ac', missed: '#d6600a', ink: '#1f2328', faint: '#59636e' };

function text(x: number, y: number, content: string, attributes = ''): string {
  const escaped = content.replaceAll('&', '&amp;').replaceAll('<', '&lt;');
  return `<text x="${x}" y="${y}"${attributes && ` ${attributes}`}>${escaped}</text>`;
}

function upright(x: number, top: number, height: number, stroke: string, width = 1): string {
  return `<path d="M${x} ${top}v${height}" stroke="${stroke}" stroke-width="${width}"/>`;
}

function panel(left: number, title: string, measures: string[], rows: JudgedRow[]): string[] {
  const place = (ratio: number): number => {
    const shown = Math.min(MOST, Math.max(LEAST, ratio));
    return Math.round(left + (PANEL * Math.log(shown / LEAST)) / Math.log(MOST / LEAST));
  };
  const height = measures.length * LINE;
  const axis = TICKS.flatMap((tick) => [
    upright(place(tick), TOP, height, tick === 1 ? COLOURS.faint : '#e4e7eb'),
    text(place(tick), TOP + height + 18, `${tick}×`, 'text-anchor="middle" class="faint"'),
  ]);
  const bars = rows.flatMap(({ measure, ratio = NaN, target, met }) => {
    const y = TOP + measures.indexOf(measure) * LINE;
    const [x, width] = [Math.min(place(1), place(ratio)), Math.abs(place(ratio) - place(1))];
    const fill = met ? COLOURS.met : COLOURS.missed;
    return [
      `<rect x="${x}" y="${y + 8}" width="${Math.max(width, 1)}" height="14" fill="${fill}"/>`,
      upright(place(target?.atMost ?? 1), y + 4, 22, COLOURS.ink, 2),
      text(left + PANEL + 4, y + 20, `${figure(ratio)}×`, `style="fill:${fill};font-weight:bold"`),
    ];
  });
  return [text(left + 12, TOP - 12, title, 'font-weight="bold"'), ...axis, ...bars];
}

function legend(y: number): string[] {
  const key = (x: number, fill: string, label: string): string[] => [
    `<rect x="${x}" y="${y - 11}" width="22" height="12" fill="${fill}"/>`,
    text(x + 28, y, label),
  ];
  return [
    ...key(LABELS + 12, COLOURS.met, 'target met'),
    ...key(LABELS + 130, COLOURS.missed, 'target missed'),
    upright(LABELS + 275, y - 14, 18, COLOURS.ink, 2),
    text(LABELS + 284, y, 'target: the bar must end left of this mark'),
  ];
}

export function chartOf(all: readonly JudgedRow[]): string {
  const rows = all.filter(({ target }) => target?.of === 'ratio');
  const measures = [...new Set(rows.map(({ measure }) => measure))];
  const height = TOP + measures.length * LINE + 72;
  const title = 'Firebreak against a careful hand-written trigger';
  const subtitle = "Firebreak's cost over that trigger's, on a logarithmic scale. Lower is better.";
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${WIDTH} ${height}" width="${WIDTH}" height="${height}" role="img" font-family="Helvetica, Arial, sans-serif" font-size="13">`,
    `<title>${title}</title>`,
    `<style>text { fill: ${COLOURS.ink} } .faint { fill: ${COLOURS.faint} }</style>`,
    `<rect width="${WIDTH}" height="${height}" fill="#fff"/>`,
    text(20, 32, title, 'font-size="18" font-weight="bold"'),
    text(20, 54, subtitle, 'class="faint"'),
    ...measures.map((measure, line) => text(20, TOP + line * LINE + 20, measure)),
    ...DATABASES.flatMap(([database, name], index) => {
      const own = rows.filter((row) => row.database === database);
      return panel(LABELS + index * (PANEL + GAP), name, measures, own);
    }),
    ...legend(height - 18),
    '</svg>\n',
  ].join('\n');
}
