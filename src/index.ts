import * as api from './api.js';
import { lendToDesignFiles } from './flows/design-file.js';

export * from './api.js';

lendToDesignFiles(() => Promise.resolve(api));
