// 'cjs-named/register'

import { register } from './install.js';

register();
