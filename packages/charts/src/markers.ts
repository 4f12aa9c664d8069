import type { Marker } from './format.js';

export interface PlacedMarker extends Marker {
  /** In periods from the chart's left edge: 2.5 is the middle of the third. */
  position: number;
}

/** The markers that fall within a chart over these periods. A chart of one period lasts until `end`. */
export function placeMarkers(markers: readonly Marker[], times: readonly number[], end: number): PlacedMarker[] {
  return markers.flatMap((marker) => {
    const index = times.findLastIndex((start) => start <= marker.time);
    const [previous, start, next] = [times[index - 1], times[index], times[index + 1]];
    if (start === undefined) return [];
    const length = next !== undefined ? next - start : previous !== undefined ? start - previous : end - start;
    const share = (marker.time - start) / length;
    return share >= 0 && share < 1 ? [{ ...marker, position: index + share }] : [];
  });
}
