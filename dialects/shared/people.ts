export { separatePeople } from "../../providers/text/people.ts";
