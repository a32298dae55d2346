import * as three from "three";
import { OrbitControls } from "three/addons/controls/OrbitControls.js";
import { findEdges } from "./edges";
import type { Geometry } from "./geometry";
import { Look, TEXTURE_WIDTH, materialsFor } from "./materials";
import { boxAround, pick } from "./picking";

/** How to draw each portion: its look, and its colour as #rrggbb. */
export type Painter = (portion: number) => [Look, string];

const FIRST_DIRECTION = new three.Vector3(0.7, -1, 0.52).normalize();
const TURN = Math.PI / 18;

/** A canvas that draws one plan's model, and only when something has changed. */
export class Viewer {
  private readonly renderer: three.WebGLRenderer;
  private readonly scene = new three.Scene();
  private readonly camera = new three.PerspectiveCamera(28);
  private readonly controls: OrbitControls;
  private readonly looks: Uint8Array;
  private readonly texture: three.DataTexture;
  private readonly whole: three.Box3;
  private movedByUser = false;
  private frame = 0;

  /** Null where the browser has no WebGL. */
  static create(geometry: Geometry, portionCount: number): Viewer | null {
    const canvas = document.createElement("canvas");
    const context = canvas.getContext("webgl2", { antialias: true, alpha: true });
    return context && new Viewer(canvas, context, geometry, portionCount);
  }

  private constructor(
    readonly canvas: HTMLCanvasElement,
    context: WebGL2RenderingContext,
    private readonly geometry: Geometry,
    private readonly portionCount: number,
  ) {
    this.renderer = new three.WebGLRenderer({ canvas, context, alpha: true });
    // One more texel stays hidden, for meshes that belong to no portion.
    const rows = Math.ceil((portionCount + 1) / TEXTURE_WIDTH);
    this.looks = new Uint8Array(rows * TEXTURE_WIDTH * 4);
    this.texture = new three.DataTexture(this.looks, TEXTURE_WIDTH, rows);
    this.whole = boxAround(geometry, (portion) => portion >= 0);
    this.addModel();

    this.camera.up.set(0, 0, 1);
    this.camera.position.copy(FIRST_DIRECTION);
    this.controls = new OrbitControls(this.camera, canvas);
    this.controls.zoomToCursor = true;
    this.controls.addEventListener("change", () => this.redraw());
    this.controls.addEventListener("start", () => (this.movedByUser = true));
    canvas.addEventListener("webglcontextrestored", () => this.redraw());
  }

  paint(painter: Painter): void {
    const texels = new DataView(this.looks.buffer);
    const numbers = new Map<string, number>();
    for (let portion = 0; portion < this.portionCount; portion++) {
      const [look, colour] = painter(portion);
      if (!numbers.has(colour)) numbers.set(colour, parseInt(colour.slice(1), 16));
      texels.setUint32(portion * 4, numbers.get(colour)! * 256 + look);
    }
    this.texture.needsUpdate = true;
    this.redraw();
  }

  resize(width: number, height: number): void {
    if (width === 0 || height === 0) return;
    this.renderer.setPixelRatio(Math.min(devicePixelRatio, 2));
    this.renderer.setSize(width, height, false);
    this.camera.aspect = width / height;
    if (!this.movedByUser) this.lookAt(this.whole);
    this.redraw();
  }

  /** The solid portion at a point of the window. */
  portionAt(x: number, y: number): number | null {
    const { left, top, width, height } = this.canvas.getBoundingClientRect();
    const caster = new three.Raycaster();
    caster.setFromCamera(new three.Vector2(((x - left) / width) * 2 - 1, 1 - ((y - top) / height) * 2), this.camera);
    return pick(this.geometry, caster.ray, (portion) => this.looks[portion * 4 + 3] >= Look.solid);
  }

  showAll(): void {
    this.movedByUser = false;
    this.camera.position.copy(this.controls.target).add(FIRST_DIRECTION);
    this.lookAt(this.whole);
  }

  zoomTo(portions: number[]): void {
    const wanted = new Set(portions);
    this.movedByUser = true;
    this.lookAt(boxAround(this.geometry, (portion) => wanted.has(portion)).expandByScalar(1));
  }

  /** Move by keyboard. False if the key means nothing here. */
  press(key: string, shift: boolean): boolean {
    const arrow = { ArrowLeft: [1, 0], ArrowRight: [-1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] }[key];
    const zoom = { "+": 0.8, "=": 0.8, "-": 1.25 }[key];
    if (arrow && shift) this.controls.pan(arrow[0] * 30, arrow[1] * 30);
    else if (arrow?.[0]) this.controls.rotateLeft(arrow[0] * TURN);
    else if (arrow) this.controls.rotateUp(arrow[1] * TURN);
    else if (zoom) this.controls.dollyIn(zoom);
    else return false;
    this.movedByUser = true;
    return true;
  }

  dispose(): void {
    cancelAnimationFrame(this.frame);
    this.controls.dispose();
    this.renderer.dispose();
    this.renderer.forceContextLoss();
  }

  private addModel(): void {
    const { positions, corners, portions, vertexStarts } = this.geometry;
    const owners = new Float32Array(positions.length / 3);
    portions.forEach((portion, mesh) =>
      owners.fill(portion < 0 ? this.portionCount : portion, vertexStarts[mesh], vertexStarts[mesh + 1]),
    );
    const [position, owner] = [new three.BufferAttribute(positions, 3), new three.BufferAttribute(owners, 1)];
    const [faces, edges] = [corners, findEdges(this.geometry)].map((indices) =>
      new three.BufferGeometry()
        .setAttribute("position", position)
        .setAttribute("portion", owner)
        .setIndex(new three.BufferAttribute(indices, 1)),
    );
    const materials = materialsFor(this.texture);
    this.scene.add(
      ...materials.faces.map((each) => new three.Mesh(faces, each)),
      new three.LineSegments(edges, materials.edges),
    );
    for (const pass of this.scene.children) pass.frustumCulled = false;
    this.renderer.sortObjects = false;
  }

  /** Keep the direction of view, and go to where the box just fills it. */
  private lookAt(box: three.Box3): void {
    if (box.isEmpty()) return;
    const back = this.camera.position.clone().sub(this.controls.target).normalize();
    const right = this.camera.up.clone().cross(back).normalize();
    const up = back.clone().cross(right);
    const half = box.getSize(new three.Vector3()).multiplyScalar(0.5);
    const slope = Math.tan(three.MathUtils.degToRad(this.camera.fov / 2)) * 0.97;
    // How far the box reaches from its centre beyond one side of the view, were the camera in that centre.
    const reach = (side: three.Vector3, sideSlope: number) => {
      const normal = side.clone().addScaledVector(back, sideSlope);
      return Math.abs(normal.x) * half.x + Math.abs(normal.y) * half.y + Math.abs(normal.z) * half.z;
    };
    let distance = 0.1;
    box.getCenter(this.controls.target);
    for (const [axis, sideSlope] of [
      [up, slope],
      [right, slope * this.camera.aspect],
    ] as const) {
      const [one, other] = [reach(axis, sideSlope), reach(axis.clone().negate(), sideSlope)];
      distance = Math.max(distance, (one + other) / 2 / sideSlope);
      this.controls.target.addScaledVector(axis, (one - other) / 2);
    }
    this.camera.position.copy(this.controls.target).addScaledVector(back, distance);
    this.controls.update();
  }

  private redraw(): void {
    this.frame ||= requestAnimationFrame(() => {
      this.frame = 0;
      const size = this.whole.min.distanceTo(this.whole.max);
      const gap = this.whole.distanceToPoint(this.camera.position);
      this.camera.near = Math.max(gap / 4, 0.05);
      this.camera.far = (gap + size) * 4;
      this.camera.updateProjectionMatrix();
      this.renderer.render(this.scene, this.camera);
    });
  }
}
