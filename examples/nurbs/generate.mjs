// Writes the geometry files in this folder, in the GeoPDEs format:  node examples/nurbs/generate.mjs
import { writeFileSync } from "node:fs";

const { PI, SQRT1_2, SQRT2, cos, sin, hypot } = Math;
const row = (numbers) => numbers.map((x) => Number(x.toFixed(12))).join(" ");
const bezier = (degree) => [0, 1].flatMap((end) => new Array(degree + 1).fill(end));

function write(name, title, { patches, interfaces = [], subdomains = {}, boundaries = {} }) {
  const dimension = patches[0].degrees.length;
  const counts = [dimension, dimension, patches.length, interfaces.length, Object.keys(subdomains).length];
  const lines = ["# nurbs mesh v.2.1", `# ${title}`, row(counts)];
  patches.forEach(({ degrees, knots, points, weights = points.map(() => 1) }, i) => {
    const sizes = knots.map(({ length }, axis) => length - degrees[axis] - 1);
    const net = degrees.map((_, axis) => points.map((point, k) => point[axis] * weights[k]));
    lines.push(`PATCH ${i + 1}`, ...[degrees, sizes, ...knots, ...net, weights].map(row));
  });
  for (const [i, records] of interfaces.entries()) lines.push(`INTERFACE ${i + 1}`, ...records.map(row));
  for (const [label, members] of Object.entries(subdomains)) lines.push(`SUBDOMAIN ${label}`, row(members));
  for (const [label, sides] of Object.entries(boundaries))
    lines.push(`BOUNDARY ${label}`, sides.length, ...sides.map(row));
  writeFileSync(new URL(name, import.meta.url), `${lines.join("\n")}\n`);
}

function quarterRing() {
  const arc = [
    [1, 0],
    [1, 1],
    [0, 1],
  ];
  const points = arc.flatMap((point) => [1, 2].map((radius) => point.map((x) => radius * x)));
  const weights = [1, 1, SQRT1_2, SQRT1_2, 1, 1];
  return { patches: [{ degrees: [1, 2], knots: [bezier(1), bezier(2)], points, weights }] };
}

/** A round wire swept along a helix about the z axis. The first direction runs along the wire. */
function spring({ coil, wire, pitch, turns }) {
  const spans = 16 * turns;
  const rise = pitch / (2 * PI);
  const [flat, steep] = [coil, rise].map((length) => length / hypot(coil, rise));
  const swept = (s, outward, upward) => {
    const angle = 2 * PI * turns * s;
    const [radius, back] = [coil + outward, steep * upward];
    return [
      radius * cos(angle) + back * sin(angle),
      radius * sin(angle) - back * cos(angle),
      rise * angle + flat * upward,
    ];
  };
  const knots = [0, 0, ...Array.from({ length: spans + 1 }, (_, i) => i / spans), 1, 1];
  const [points, weights] = [[], []];
  for (const j of [-1, 0, 1]) {
    for (const i of [-1, 0, 1]) {
      // The section is a disc with four exact arcs for its edges.
      const isOnArc = (i + j) % 2 !== 0;
      const reach = wire * (isOnArc ? SQRT2 : SQRT1_2);
      for (let k = 0; k < spans + 2; k++) {
        // The middle control point of the parabola through three points of the curve.
        const [a, b, middle] = [0, 1, 0.5].map((f) =>
          swept((1 - f) * knots[k + 1] + f * knots[k + 2], reach * i, reach * j),
        );
        points.push(middle.map((x, axis) => 2 * x - (a[axis] + b[axis]) / 2));
        weights.push(isOnArc ? SQRT1_2 : 1);
      }
    }
  }
  return { patches: [{ degrees: [2, 2, 2], knots: [knots, bezier(2), bezier(2)], points, weights }] };
}

/** Three layers of two patches each, between cubic horizons. The top layer fills a basin beside a hill. */
function ground() {
  const xs = [-3000, -2000, -1000, 0, 1000, 2000, 3000];
  const horizons = [
    [-2000, -2000, -2000, -2000, -2000, -2000, -2000],
    [-900, -1000, -1300, -1200, -1100, -800, -800],
    [-200, -200, -700, -550, -400, 50, 0],
    [0, 0, 0, 0, 0, 300, 200],
  ];
  const patches = [0, 1, 2].flatMap((layer) =>
    [0, 3].map((start) => ({
      degrees: [3, 1],
      knots: [bezier(3), bezier(1)],
      points: [layer, layer + 1].flatMap((h) => [0, 1, 2, 3].map((i) => [xs[start + i], horizons[h][start + i]])),
    })),
  );
  const beside = [1, 3, 5].map((patch) => [[patch, 2], [patch + 1, 1], [1]]);
  const above = [1, 2, 3, 4].map((patch) => [[patch, 4], [patch + 2, 3], [1]]);
  return {
    patches,
    interfaces: [...beside, ...above],
    subdomains: { bedrock: [1, 2], sandstone: [3, 4], sediment: [5, 6] },
    boundaries: {
      surface: [
        [5, 4],
        [6, 4],
      ],
      base: [
        [1, 3],
        [2, 3],
      ],
      flanks: [1, 3, 5].flatMap((patch) => [
        [patch, 1],
        [patch + 1, 2],
      ]),
    },
  };
}

write("quarter-ring.txt", "A quarter of the ring with radii 1 and 2", quarterRing());
write("spring.txt", "A helical spring, in millimetres", spring({ coil: 20, wire: 2, pitch: 10, turns: 4 }));
write("ground.txt", "A section through three layers of ground, in metres", ground());
