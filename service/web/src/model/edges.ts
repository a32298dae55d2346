import { Triangle, Vector3 } from "three";
import type { Geometry } from "./geometry";

const CREASE = Math.cos((35 * Math.PI) / 180);

/**
 * Pairs of vertices along the creases and open borders of every mesh.
 * three's EdgesGeometry copies the vertices, which would lose their portions, and is far slower.
 */
export function findEdges({ positions, corners, cornerStarts }: Geometry): Uint32Array {
  const vertexCount = positions.length / 3;
  const normals = faceNormals(positions, corners);
  // The edges that have met only one face so far, as a linked list for each lower vertex.
  const first = new Int32Array(vertexCount).fill(-1);
  const next = new Int32Array(corners.length);
  const drawn = new Uint8Array(corners.length);
  const following = (corner: number) => corners[corner % 3 === 2 ? corner - 2 : corner + 1];

  for (let corner = 0; corner < cornerStarts[cornerStarts.length - 1]; corner++) {
    const low = Math.min(corners[corner], following(corner));
    const high = Math.max(corners[corner], following(corner));
    let twin = first[low];
    while (twin >= 0 && Math.max(corners[twin], following(twin)) !== high) twin = next[twin];
    if (twin < 0) {
      next[corner] = first[low];
      first[low] = corner;
      drawn[corner] = 1;
    } else {
      const [a, b] = [corner - (corner % 3), twin - (twin % 3)];
      const cosine = normals[a] * normals[b] + normals[a + 1] * normals[b + 1] + normals[a + 2] * normals[b + 2];
      if (Math.abs(cosine) > CREASE) drawn[twin] = 0;
    }
  }

  const edges = new Uint32Array(drawn.reduce((total, each) => total + each * 2, 0));
  for (let corner = 0, written = 0; corner < drawn.length; corner++) {
    if (!drawn[corner]) continue;
    edges[written++] = corners[corner];
    edges[written++] = following(corner);
  }
  return edges;
}

function faceNormals(positions: Float32Array, corners: Uint32Array): Float32Array {
  const normals = new Float32Array(corners.length);
  const [face, normal] = [new Triangle(), new Vector3()];
  for (let i = 0; i < corners.length; i += 3) {
    face.a.fromArray(positions, corners[i] * 3);
    face.b.fromArray(positions, corners[i + 1] * 3);
    face.c.fromArray(positions, corners[i + 2] * 3);
    face.getNormal(normal).toArray(normals, i);
  }
  return normals;
}
