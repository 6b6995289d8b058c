export { type Pod, type PodOptions, pod } from "./pod.js";
export { kMeans } from "./sampling.js";
