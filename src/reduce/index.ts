export { type Pod, type PodOptions, pod } from "./pod.js";
