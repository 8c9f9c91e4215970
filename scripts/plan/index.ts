import type { Model } from '../../functions/toolkit/model/model.js';
import { costsOf, type Cost } from './costs.js';
import { edgesOf, placesOf, type Edge, type DataLocation } from './flow.js';
import { mermaidOf } from './mermaid.js';

export interface Plan {
  readonly places: readonly DataLocation[];
  readonly edges: readonly Edge[];
  readonly costs: readonly Cost[];
  readonly mermaid: string;
}

export function planOf(model: Model): Plan {
  const [places, edges] = [placesOf(model), edgesOf(model)];
  return { places, edges, costs: costsOf(model), mermaid: mermaidOf(places, edges) };
}
