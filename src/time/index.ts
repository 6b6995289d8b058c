export {
  type FirstOrderSystem,
  type IntegrateOptions,
  integrateFirstOrder,
  integrateSecondOrder,
  type SecondOrderSystem,
  type TimeState,
} from "./integrate.js";
