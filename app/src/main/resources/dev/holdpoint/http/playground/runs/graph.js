// An agent's graph, laid out by dagre, with a run's progress on it.
import { svg } from "../common/dom.js";

const [START, END] = ["__START__", "__END__"];
const [CHARACTER_WIDTH, NODE_HEIGHT, DOT] = [7.4, 30, 14];
const STATE_LABELS = {
  done: "finished",
  running: "running",
  interrupted: "waiting for an answer",
  waiting: "waiting for a time or a signal",
  error: "failed",
  idle: "not reached",
};

function layOut({ nodes, edges }) {
  const layout = new dagre.graphlib.Graph({ multigraph: true }).setGraph({
    nodesep: 14,
    ranksep: 26,
    edgesep: 12,
    marginx: 6,
    marginy: 6,
  });
  for (const name of nodes) layout.setNode(name, { width: name.length * CHARACTER_WIDTH + 20, height: NODE_HEIGHT });
  for (const name of [START, END]) layout.setNode(name, { width: DOT, height: DOT });
  edges.forEach(({ from, to, when }, i) =>
    layout.setEdge(from, to, { width: (when?.length ?? 0) * 6, height: when ? 12 : 0, labelpos: "c" }, String(i)),
  );
  dagre.layout(layout);
  return layout;
}

/** Returns an SVG path for a smooth curve from the first point to the last, bending at those between. */
function curve(points) {
  const bends = points.slice(1, -1).map((point, i) => {
    const next = points[i + 2];
    const end = next === points.at(-1) ? next : { x: (point.x + next.x) / 2, y: (point.y + next.y) / 2 };
    return `Q${point.x},${point.y} ${end.x},${end.y}`;
  });
  return `M${points[0].x},${points[0].y} ${bends.join(" ")}`;
}

/**
 * Says for each edge whether the run has taken it. The order of the steps is not enough, because parallel nodes are
 * listed one after another.
 */
function taken(edges, steps, reached) {
  return edges.map(({ from, to, when }) => {
    if (!reached.has(from) || !reached.has(to)) return false;
    if (from === START) return !when || (steps[0]?.node ?? to) === to;
    return steps.some((step) => step.node === from && (!when || (step.next_node ?? END) === to));
  });
}

/** Draws the agent's graph. `choose` is called with the name of a node that the user selects. */
export function graph(agent, choose) {
  const layout = layOut(agent);
  const { width, height } = layout.graph();
  const edges = agent.edges.map(({ from, to, when }, i) => {
    const { points, x, y } = layout.edge(from, to, String(i));
    return svg(
      "g",
      { class: when ? "edge conditional" : "edge" },
      svg("path", { d: curve(points), "marker-end": "url(#arrow)" }),
      when && svg("text", { x, y }, when),
    );
  });
  const nodes = agent.nodes.map((name) => {
    const { x, y, width } = layout.node(name);
    const onkeydown = (event) => ["Enter", " "].includes(event.key) && (event.preventDefault(), choose(name));
    return svg(
      "g",
      { class: "node", role: "button", "data-node": name, onclick: () => choose(name), onkeydown },
      svg("rect", { x: x - width / 2, y: y - NODE_HEIGHT / 2, width, height: NODE_HEIGHT, rx: 8 }),
      svg("text", { x, y }, name),
    );
  });
  const dots = [START, END].map((name) =>
    svg("circle", { cx: layout.node(name).x, cy: layout.node(name).y, r: DOT / 2 }),
  );
  const arrow = svg(
    "marker",
    {
      id: "arrow",
      viewBox: "0 0 8 8",
      refX: 8,
      refY: 4,
      markerWidth: 7,
      markerHeight: 7,
      markerUnits: "userSpaceOnUse",
      orient: "auto",
    },
    svg("path", { d: "M0,0 8,4 0,8z" }),
  );
  const element = svg(
    "svg",
    {
      class: "graph",
      viewBox: `0 0 ${width} ${height}`,
      width,
      role: "group",
      "aria-label": `The graph of ${agent.id}`,
    },
    arrow,
    edges,
    dots,
    nodes,
  );

  /** Marks the run's progress on the graph. `run` is null until a run has started. */
  function update(run, steps) {
    const current = run?.next_nodes ?? [];
    const done = new Set(steps.map((step) => step.node));
    const reached = new Set([...done, ...current, run && START, run?.status === "complete" && END]);
    taken(agent.edges, steps, reached).forEach((isTaken, i) => edges[i].classList.toggle("taken", isTaken));
    [START, END].forEach((name, i) => dots[i].classList.toggle("taken", reached.has(name)));
    // A node that lets the run go on without its result, as an on-call specialist does, writes an error under its name.
    const written = Object.assign({}, ...steps.map((step) => step.delta));
    agent.nodes.forEach((name, i) => {
      const ending = written[name]?.error ? "error" : "done";
      const state = current.includes(name) ? run.status : done.has(name) ? ending : "idle";
      nodes[i].dataset.state = state;
      nodes[i].setAttribute("aria-label", `${name}: ${STATE_LABELS[state]}`);
      nodes[i].setAttribute("tabindex", done.has(name) ? 0 : -1);
    });
  }

  update(null, []);
  return { element, update };
}
