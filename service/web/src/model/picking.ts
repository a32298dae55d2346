import { Box3, type Ray, Vector3 } from "three";
import type { Geometry } from "./geometry";

/** The nearest portion that a ray meets, among those that are shown. */
export function pick(geometry: Geometry, ray: Ray, isShown: (portion: number) => boolean): number | null {
  const { portions, bounds, cornerStarts, corners, positions } = geometry;
  const box = new Box3();
  const [a, b, c, hit] = [new Vector3(), new Vector3(), new Vector3(), new Vector3()];
  let nearest: number | null = null;
  let distance = Infinity;
  portions.forEach((portion, mesh) => {
    box.min.fromArray(bounds, mesh * 6);
    box.max.fromArray(bounds, mesh * 6 + 3);
    if (!isShown(portion) || !ray.intersectsBox(box)) return;
    for (let i = cornerStarts[mesh]; i < cornerStarts[mesh + 1]; i += 3) {
      a.fromArray(positions, corners[i] * 3);
      b.fromArray(positions, corners[i + 1] * 3);
      c.fromArray(positions, corners[i + 2] * 3);
      if (ray.intersectTriangle(a, b, c, false, hit) && hit.distanceTo(ray.origin) < distance) {
        [nearest, distance] = [portion, hit.distanceTo(ray.origin)];
      }
    }
  });
  return nearest;
}

/** The box around some portions. Strays far from the rest, which real models have, are left out of it. */
export function boxAround({ portions, bounds }: Geometry, isWanted: (portion: number) => boolean): Box3 {
  const meshes = [...portions.keys()].filter((mesh) => isWanted(portions[mesh]) && isFinite(bounds[mesh * 6]));
  const cut = Math.floor(meshes.length / 20);
  const sorted = (offset: number) => Float32Array.from(meshes, (mesh) => bounds[mesh * 6 + offset]).sort();
  const core = new Box3();
  core.min.fromArray([0, 1, 2].map((axis) => sorted(axis)[cut]));
  core.max.fromArray([3, 4, 5].map((axis) => sorted(axis)[meshes.length - 1 - cut]));
  core.expandByScalar(core.min.distanceTo(core.max) / 2);

  const [box, each] = [new Box3(), new Box3()];
  for (const mesh of meshes) {
    each.min.fromArray(bounds, mesh * 6);
    each.max.fromArray(bounds, mesh * 6 + 3);
    if (core.containsBox(each)) box.union(each);
  }
  return box;
}
