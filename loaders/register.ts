// 'cjs-named/register'

import { register } from './node/install.js';

register();
