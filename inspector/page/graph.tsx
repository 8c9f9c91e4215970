import { graphlib, layout } from '@dagrejs/dagre';
import { useLayoutEffect, useRef, useState, type ReactNode } from 'react';

const LABEL_CHARACTER_WIDTH = 6.5;
/** A wide diagram shrinks to fit, but only while it can be read. Past that it scrolls. */
const MIN_SCALE = 0.65;

interface Point {
  readonly x: number;
  readonly y: number;
}

/** An arrow between two cards, which it names by their ids. */
export interface Arrow {
  readonly from: string;
  readonly to: string;
  readonly label: string;
  readonly dashed: boolean;
}

interface Placed {
  readonly width: number;
  readonly height: number;
  readonly corners: ReadonlyMap<string, Point>;
  readonly lines: readonly (Arrow & { points: Point[]; middle: Point })[];
}

function place(cards: readonly HTMLElement[], arrows: readonly Arrow[]): Placed {
  const graph = new graphlib.Graph({ multigraph: true });
  graph.setGraph({ rankdir: 'LR', nodesep: 16, edgesep: 12, ranksep: 140, marginx: 2, marginy: 2 });
  // Dagre keeps nodes in plain objects, so it gets numbers and not the model's names.
  const ids = cards.map(({ dataset }) => dataset.id ?? '');
  const nodeOf = (id: string): string => `n${ids.indexOf(id)}`;
  cards.forEach(({ offsetWidth: width, offsetHeight: height }, index) => {
    graph.setNode(`n${index}`, { width, height });
  });
  const drawn = arrows.filter(({ from, to }) => ids.includes(from) && ids.includes(to));
  drawn.forEach(({ from, to, label }, index) => {
    const size = { width: label.length * LABEL_CHARACTER_WIDTH, height: 14, labelpos: 'c' };
    graph.setEdge(nodeOf(from), nodeOf(to), size, `e${index}`);
  });
  layout(graph);
  const corners = ids.map((id) => {
    const { x, y, width, height } = graph.node(nodeOf(id));
    return [id, { x: x - width / 2, y: y - height / 2 }] as const;
  });
  const lines = drawn.map((arrow, index) => {
    const [from, to] = [nodeOf(arrow.from), nodeOf(arrow.to)];
    const { points, x, y } = graph.edge(from, to, `e${index}`);
    const [start, end] = [graph.node(from), graph.node(to)];
    // An arrow that goes forwards joins the sides of its cards, where dagre would cut their corners.
    if (start.x < end.x) {
      points[0] = { x: start.x + start.width / 2, y: start.y };
      points[points.length - 1] = { x: end.x - end.width / 2, y: end.y };
    }
    return { ...arrow, points, middle: { x, y } };
  });
  return { ...graph.graph(), corners: new Map(corners), lines };
}

/** A smooth line through the points, which is level at each of them. */
function curveThrough(points: readonly Point[]): string {
  const steps = points.map(({ x, y }, index) => {
    const last = points[index - 1];
    if (!last) return `M${x},${y}`;
    const middle = (last.x + x) / 2;
    return `C${middle},${last.y} ${middle},${y} ${x},${y}`;
  });
  return steps.join(' ');
}

/** Cards joined by arrows, from left to right. The browser sizes the cards, and dagre places them. */
export function Graph(props: {
  label: string;
  cards: ReadonlyMap<string, ReactNode>;
  arrows: readonly Arrow[];
}): ReactNode {
  const { label, cards, arrows } = props;
  const canvas = useRef<HTMLDivElement>(null);
  const [scale, setScale] = useState(1);
  const [placed, setPlaced] = useState<Placed>();
  useLayoutEffect(() => {
    const elements = canvas.current?.querySelectorAll<HTMLElement>('[data-id]') ?? [];
    const next = place([...elements], arrows);
    const room = canvas.current?.clientWidth ?? next.width;
    setPlaced(next);
    setScale(Math.min(1, Math.max(MIN_SCALE, room / next.width)));
  }, [cards, arrows]);

  return (
    <section className="graph" aria-label={label} tabIndex={0}>
      <div ref={canvas} style={{ height: placed && placed.height * scale }}>
        <div className="canvas" style={{ width: placed?.width, scale }}>
          <svg aria-hidden="true" width={placed?.width} height={placed?.height}>
            <marker
              id="head"
              viewBox="0 0 8 8"
              refX="8"
              refY="4"
              markerWidth="6"
              markerHeight="6"
              orient="auto"
            >
              <path d="M0,0 L8,4 L0,8 z" />
            </marker>
            {placed?.lines.map(({ points, dashed }, index) => (
              <path
                key={index}
                className={dashed ? 'arrow dashed' : 'arrow'}
                d={curveThrough(points)}
                markerEnd="url(#head)"
              />
            ))}
            {placed?.lines.map(({ label, middle }, index) => (
              <text key={index} {...middle}>
                {label}
              </text>
            ))}
          </svg>
          {Array.from(cards, ([id, card]) => {
            const corner = placed?.corners.get(id);
            return (
              <div key={id} data-id={id} style={{ left: corner?.x, top: corner?.y }}>
                {card}
              </div>
            );
          })}
        </div>
      </div>
    </section>
  );
}
